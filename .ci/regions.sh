#!/bin/sh
# Measures how many regions of the rules, the domains, lowering and the certificate checker a campaign reaches.
# Arguments go to `plumbline fuzz --vary`. It needs llvm-profdata and llvm-cov of the LLVM that `rustc -vV` names.
set -eu
cd "$(dirname "$0")/.."
out=target/regions
program=$out/quick/plumbline
[ $# -gt 0 ] || set -- --seconds 60

# Build scripts are instrumented too, and would leave their counts among the sources.
LLVM_PROFILE_FILE=$PWD/$out/build.profraw RUSTFLAGS='-C instrument-coverage' \
    cargo build --profile quick -p plumbline --target-dir $out
LLVM_PROFILE_FILE=$out/campaign.profraw $program fuzz --vary --jobs 1 "$@"
llvm-profdata merge -sparse $out/campaign.profraw -o $out/campaign.profdata

set -- $program -instr-profile $out/campaign.profdata --sources \
    abstract/src/refinement/rules abstract/src/domain semantics/src/load/lower abstract/src/certificate/checker
llvm-cov show -show-line-counts-or-regions -show-instantiations=false "$@" > $out/lines.txt
llvm-cov report "$@" | awk '$4 ~ /%/ { printf "%-60s %6d regions, %5d unreached, %8s\n", $1, $2, $3, $4 }'
echo "The counts of each line are in $out/lines.txt."
