package engine_test

import (
	"testing"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/policy/engine"
)

// BenchmarkAllow is Casbin's share of an allow, with an index too small to matter.
func BenchmarkAllow(b *testing.B) {
	m, err := engine.Parse(withMatcher(standard), engine.Host{})
	if err != nil {
		b.Fatal(err)
	}
	x := m.NewIndex().Apply(nil, []adapter.StoredRow{
		{ID: 1, Row: adapter.Row{Type: "p", Values: [6]string{"editor", "*", "episode", "Edit"}}},
		{ID: 2, Row: adapter.Row{Type: "g", Values: [6]string{"user:7", "editor", "comic:1"}}},
	})
	request := engine.Request{Subject: "user:7", Target: "episode:11", Object: "episode", Action: "Edit", Chain: []string{"comic:1", "department:1", "*"}}
	b.ReportAllocs()
	for b.Loop() {
		if allowed, err := m.Allows(x, request); !allowed || err != nil {
			b.Fatal(allowed, err)
		}
	}
}
