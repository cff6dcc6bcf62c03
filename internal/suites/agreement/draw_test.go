package agreement

import (
	"flag"
	"fmt"
	"testing"

	"pgregory.net/rapid"

	. "github.com/sekisho-go/sekisho/internal/suites/fixture"
)

// among draws evenly, from fair bits. Rapid's own choice would favour the first.
func among[T any](t *rapid.T, choices ...T) T {
	n := 0
	for _, bit := range rapid.SliceOfN(rapid.Bool(), 10, 10).Draw(t, "choice") {
		if n *= 2; bit {
			n++
		}
	}
	return choices[n%len(choices)]
}

// seeded runs a property on the same worlds each time, unless -rapid.seed asks for others.
func seeded(t *testing.T, worlds int, property func(*rapid.T)) {
	t.Helper()
	if testing.Short() { // rapid would draw a fifth, too few for the tests' own counts of allows
		worlds *= 5
	}
	for name, value := range map[string]string{"rapid.seed": "20261221", "rapid.checks": fmt.Sprint(worlds)} {
		if f := flag.Lookup(name); f.Value.String() == f.DefValue {
			Must(0, f.Value.Set(value))
			defer func() { Must(0, f.Value.Set(f.DefValue)) }()
		}
	}
	rapid.Check(t, property)
}
