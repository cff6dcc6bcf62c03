// Package chain spells a chain of domains as the one string that Casbin's
// matcher passes from domainOf to within and g.
package chain

import (
	"fmt"
	"strings"
)

// Everything is the domain that ends every chain.
const Everything = "*"

// mark frames each domain. No ID, request or usable row may hold a NUL, so no
// domain can pose as two, and no stored or requested name can pose as a chain.
const mark = "\x00"

// None is the chain of an ID that does not resolve. Not even Everything is in it.
const None = mark

// Spell returns the chain of the given domains.
func Spell(domains []string) string {
	return mark + strings.Join(domains, mark) + mark
}

// Spellable reports whether a name may stand in a chain, a row or a request.
func Spellable(name string) bool {
	return !strings.Contains(name, mark)
}

// Within reports whether domain is in the spelled chain. Any other string
// holds only itself, as a domain does in plain Casbin.
func Within(spelled, domain string) bool {
	if !strings.HasPrefix(spelled, mark) {
		return spelled == domain
	}
	return Spellable(domain) && strings.Contains(spelled, mark+domain+mark)
}

// WithinFunction is Within, as a matcher calls it.
func WithinFunction(args ...any) (any, error) {
	var text [2]string
	if err := Arguments("within", args, text[:]); err != nil {
		return nil, err
	}
	return Within(text[0], text[1]), nil
}

// Arguments copies the arguments of a matcher function into dst, if they are that many strings.
func Arguments(function string, args []any, dst []string) error {
	if len(args) != len(dst) {
		return fmt.Errorf("%s takes %d arguments, not %d", function, len(dst), len(args))
	}
	for i, arg := range args {
		text, ok := arg.(string)
		if !ok {
			return fmt.Errorf("argument %d of %s is a %T, not a string", i+1, function, arg)
		}
		dst[i] = text
	}
	return nil
}

// OfName returns the chain of an opaque name: itself, within Everything.
func OfName(name string) []string {
	if name == Everything {
		return []string{Everything}
	}
	return []string{name, Everything}
}
