// Package chain encodes a chain of domains as one NUL-delimited string.
// Casbin's matcher passes that string from domainOf to within and g.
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

// Encode returns the domains as one string, with a NUL before and after each.
func Encode(domains []string) string {
	return mark + strings.Join(domains, mark) + mark
}

// Encodable reports whether a name may stand in a chain, a row or a request.
func Encodable(name string) bool {
	return !strings.Contains(name, mark)
}

// Within reports whether domain is in the encoded chain. Any other string
// holds only itself, as a domain does in plain Casbin.
func Within(encoded, domain string) bool {
	if !strings.HasPrefix(encoded, mark) {
		return encoded == domain
	}
	return Encodable(domain) && strings.Contains(encoded, mark+domain+mark)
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
