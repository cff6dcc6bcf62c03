package engine

import (
	"testing"

	"github.com/sekisho-go/sekisho/adapter"
)

// A matcher that nothing meets shows whose verdict is given, and when it is asked for.
func TestCasbinIsAskedOnceForEachPermissionRow(t *testing.T) {
	parse := func() *Model {
		m, err := Parse("[request_definition]\nr = sub, dom, obj, act\n[policy_definition]\np = sub, dom, obj, act\n[role_definition]\ng = _, _, _\n"+
			"[policy_effect]\ne = some(where (p.eft == allow))\n[matchers]\n"+
			"m = r.obj == p.obj && r.act == p.act && within(domainOf(r.dom), p.dom) && g(r.sub, p.sub, domainOf(r.dom))", Host{})
		if err != nil {
			t.Fatal(err)
		}
		return m
	}
	sound, refusing := parse(), parse()
	refusing.running["m"]["m"].Value += "&&false"

	var rows []adapter.StoredRow
	for i, row := range []adapter.Row{
		{Type: "p", Values: [6]string{"editor", "*", "episode", "Edit"}},
		{Type: "p", Values: [6]string{"chief", "*", "episode", "Edit"}},
		{Type: "g", Values: [6]string{"ann", "editor", "comic:1"}},
		{Type: "g", Values: [6]string{"ann", "editor", "comic:2"}},
		{Type: "g", Values: [6]string{"ann", "chief", "comic:3"}},
	} {
		rows = append(rows, adapter.StoredRow{ID: int64(i + 1), Row: row})
	}
	x, shared := sound.NewIndex().Apply(nil, rows), new(Asked)
	for _, c := range []struct {
		why    string
		model  *Model
		asked  *Asked
		domain string
		want   bool
	}{
		{"the first", sound, shared, "comic:1", true},
		{"the same row", refusing, shared, "comic:2", true},
		{"no role", sound, shared, "comic:4", false},
		{"another row", refusing, shared, "comic:3", false},
		{"another decision", refusing, new(Asked), "comic:2", false},
	} {
		request := Request{Subject: "ann", Target: c.domain, Object: "episode", Action: "Edit", Chain: []string{c.domain, "*"}, Asked: c.asked}
		if got, err := c.model.Allows(x, request); got != c.want || err != nil {
			t.Errorf("%s: got %t, %v", c.why, got, err)
		}
	}
}
