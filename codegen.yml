# Run by `npm run codegen`. The shop's tables are made in an embedded database, so it needs no server.
schema:
  - examples/shop/sheaf.config.ts:
      loader: sheafql/codegen
      migrate: examples/shop/database/prepare.ts#migrateShop
importExtension: .js
generates:
  api/shop.graphql:
    plugins: [sheafql/codegen]
  examples/shop/generated/server.ts:
    plugins: [sheafql/codegen]
  examples/shop/generated/client/:
    preset: client
    documents: examples/shop/operations/*.graphql
    config: &client
      useTypeImports: true
      enumsAsTypes: true
      strictScalars: true
      scalars:
        BigInt: { input: string | number, output: string }
        Decimal: { input: string | number, output: string }
        DateTime: string
        LocalDateTime: string
        Date: string
        UUID: string
        Bytes: string
        JSON: unknown
  examples/order-browser/generated/:
    preset: client
    documents: examples/order-browser/**/*.{graphql,tsx}
    config: *client
