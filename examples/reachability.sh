#!/bin/sh
# The smallest domain that speaks the protocol: an element is "top" or "bottom", and only a
# constraint without variables is understood. See docs/protocol.md.
while read -r request; do
    case $request in
        *'"op":"hello"'*) answer='{"protocol":1}' ;;
        *'"op":"dimensions"'*) answer='[]' ;;
        *'"op":"is_bottom","a":"bottom"'* | *'"op":"contains","a":"top"'*) answer=true ;;
        *'"op":"is_bottom"'* | *'"op":"contains"'* | *'"op":"leq","a":"top","b":"bottom"'*) answer=false ;;
        *'"op":"leq"'*) answer=true ;;
        *'"op":"meet"'*'"bottom"'* | *'{"terms":{},"constant":"-'*'"relation":">="'*) answer='"bottom"' ;;
        *'"top"'*) answer='"top"' ;;
        *) answer='"bottom"' ;;
    esac
    echo "{\"ok\":$answer}"
done
