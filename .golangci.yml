version: "2"
run:
  build-tags:
    - cluster
    - install
linters:
  default: standard
  enable:
    - bodyclose
    - depguard
    - errorlint
    - gocritic
    - misspell
    - nilerr
    - nolintlint
    - revive
    - rowserrcheck
    - unconvert
    - usestdlibvars
  settings:
    # The direction of imports, from the bottom up, as docs/architecture.md draws it. Tests may import anything.
    depguard:
      rules:
        base:
          files: ["${config-path}/internal/base/**", "!$test"]
          list-mode: lax
          deny: &ours
            - pkg: github.com/sekisho-go/sekisho
              desc: it is not below this package in docs/architecture.md
          allow: [&base github.com/sekisho-go/sekisho/internal/base/]
        db:
          files: ["${config-path}/internal/db/**", "!$test"]
          list-mode: lax
          deny: *ours
          allow: [*base, &db github.com/sekisho-go/sekisho/internal/db/]
        adapter:
          files: ["${config-path}/adapter/**", "!$test"]
          list-mode: lax
          deny: *ours
          allow: [*base, *db, &adapter github.com/sekisho-go/sekisho/adapter$]
        policy:
          files: ["${config-path}/internal/policy/**", "!$test"]
          list-mode: lax
          deny: *ours
          allow: [*base, *db, *adapter, &policy github.com/sekisho-go/sekisho/internal/policy/]
        tables:
          files: ["${config-path}/internal/tables/**", "!$test"]
          list-mode: lax
          deny: *ours
          allow: [*base, *db, *adapter, *policy, &tables github.com/sekisho-go/sekisho/internal/tables/]
        check:
          files: ["${config-path}/internal/check/**", "!$test"]
          list-mode: lax
          deny: *ours
          allow: [*base, *db, *adapter, *policy, *tables, &check github.com/sekisho-go/sekisho/internal/check]
        matcher:
          files: ["${config-path}/matcher/**", "!$test"]
          list-mode: lax
          deny: *ours
          allow: [*base, *db, *adapter, *policy, *tables]
        editing:
          files: ["${config-path}/internal/editing/**", "!$test"]
          list-mode: lax
          deny: *ours
          allow: [*base, *db, *adapter, *policy, *tables, *check, &editing github.com/sekisho-go/sekisho/internal/editing/]
        root:
          files: ["${config-path}/*.go", "!$test"]
          list-mode: lax
          deny: *ours
          allow: [*base, *db, *adapter, *policy, *tables, *check, &matcher github.com/sekisho-go/sekisho/matcher$]
        on-root:
          files: ["${config-path}/{internal/rules,plainsql,telemetry}/**", "!$test"]
          list-mode: lax
          deny: *ours
          allow: [*base, *db, *adapter, *policy, *tables, *check, *matcher, &root github.com/sekisho-go/sekisho$]
        guards:
          files: ["${config-path}/{httpguard,middleware}/**", "!$test"]
          list-mode: lax
          deny: *ours
          allow: [*base, *db, *adapter, *policy, *tables, *check, *matcher, *root, &rules github.com/sekisho-go/sekisho/internal/rules$]
        admin:
          files: ["${config-path}/admin/**", "!$test"]
          list-mode: lax
          deny: *ours
          allow: [*base, *db, *adapter, *policy, *tables, *check, *matcher, *root, *rules, *editing,
            &httpguard github.com/sekisho-go/sekisho/httpguard$, &middleware github.com/sekisho-go/sekisho/middleware$, github.com/sekisho-go/sekisho/admin/]
        authzen:
          files: ["${config-path}/authzen/**", "!$test"]
          list-mode: lax
          deny: *ours
          allow: [*base, *db, *adapter, *policy, *tables, *check, *matcher, *root, *rules, *httpguard, *middleware, github.com/sekisho-go/sekisho/authzen/]
        sekishotest:
          files: ["${config-path}/sekishotest/**", "!$test"]
          list-mode: lax
          deny: *ours
          allow: [*base, *db, *adapter, *policy, *tables, *check, *matcher, *root, *rules, *editing, *middleware]
        programs:
          files: ["${config-path}/{cmd,examples}/**", "!$test"]
          list-mode: lax
          deny:
            - pkg: github.com/sekisho-go/sekisho/internal/suites
              desc: it is for tests
            - pkg: github.com/sekisho-go/sekisho/internal/testdb
              desc: it is for tests
    revive:
      enable-default-rules: true
      rules:
        - name: dot-imports
          arguments:
            - allowed-packages: [&fixture github.com/sekisho-go/sekisho/internal/suites/fixture]
    staticcheck:
      dot-import-whitelist: [*fixture]
    nolintlint:
      require-explanation: true
      require-specific: true
  exclusions:
    presets:
      - std-error-handling
    rules:
      - path: internal/suites/fixture/ # whose names are exported only for tests, and are commented in groups
        linters: [revive]
        text: "^exported:"
formatters:
  enable:
    - gofmt
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
