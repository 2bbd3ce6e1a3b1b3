#!/bin/sh
# An analyzer that is wrong only about `mod`, for `plumbline fuzz --analyzer` to catch.
# It is Plumbline's own verifier, told that a remainder is never negative.
{
  echo 'let ( mod ) a b = let r = a mod b in if r >= 0 then r else if b > 0 then r + b else r - b'
  cat "$1"
} | "${PLUMBLINE:-plumbline}" verify - --domain octagon -k 1 --format json
