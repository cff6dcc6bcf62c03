package sekisho_test

import "github.com/sekisho-go/sekisho/internal/suites/fixture"

// The examples declare names that the fixtures have too, so this package cannot import those with a dot.

const allow, deny = fixture.Allow, fixture.Deny

var quiet = fixture.Quiet

func must[T any](value T, err error) T { return fixture.Must(value, err) }
