# List the tasks
default:
    @just --list

# Start the REPL
repl:
    cargo run --release

# Show the differentiation example
demo:
    cargo run --release -- replay sessions/differentiation.luo

# Run the tests
test:
    cargo test

# Run all that CI runs
ci:
    bash .ci/run

# Format the code
fmt:
    cargo fmt --all

# Write new answers into the bundled sessions, and new messages into the snapshots; then read the diff
update:
    cargo run --release -- replay --update sessions/*.luo
    INSTA_UPDATE=always cargo test --test cli errors

# Compare the equations with the interpreter on many random programs
agreement programs="20000":
    LUO_PROGRAMS={{programs}} cargo test -p luo-objects --test agreement -- --nocapture

# Compare expansions with exact values on many random systems
expansions systems="2000":
    LUO_SYSTEMS={{systems}} cargo test -p luo-session --test expansions -- --nocapture

# Hold the expansions of many random formulas against their coefficients far out
formulas count="3000":
    LUO_FORMULAS={{count}} cargo test -p luo-session --test formulas -- --nocapture

# Hold many random recurrences against a naive evaluation
recurrences count="1400":
    LUO_RECURRENCES={{count}} cargo test -p luo-recurrences --test random -- --nocapture

# Hold the recurrences of many random procedures of an integer against the interpreter
procedures count="2000":
    LUO_PROCEDURES={{count}} cargo test -p luo-recurrences --test procedures -- --nocapture

# Hold many random functions with maxima against the interpreter
extremes count="2000":
    LUO_EXTREMES={{count}} cargo test -p luo-session --test extremes -- --nocapture

# Ask about many subjects whose course is hidden at small sizes
awkward count="600":
    LUO_AWKWARD={{count}} cargo test -p luo-session --test awkward -- --nocapture

# Measure the workloads of docs/performance.md
bench word="":
    cargo bench --bench speed -- {{word}}

# Build the page into target/site
web:
    bash crates/web/build

# Build the Python wheel into target/wheels
wheel:
    python3 -m pip wheel --no-deps --wheel-dir target/wheels .

# Time the page beside the release build
web-times: web
    cargo build --release
    node crates/web/test/times.mjs
