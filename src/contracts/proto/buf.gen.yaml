# `npm run proto` runs this. Its output is committed, so that a start needs no compiler.
version: v2
clean: true
inputs:
  - directory: src/contracts/proto
plugins:
  - local: protoc-gen-es
    out: src/contracts/rpc
    opt: [target=ts, import_extension=ts, erasable_syntax=true]
