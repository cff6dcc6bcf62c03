package engine_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/policy/engine"
)

const (
	bothEffects    = allowEffect + " && " + denyEffect
	priorityEffect = "priority(p.eft) || deny"
	listMatcher    = "r.sub == p.sub && " + sameRight
)

func listModel(policy, effect, matcher string) string {
	return modelText("sub, obj, act", policy, "", effect, matcher)
}

// aliceMayRead decides over permissions such as "alice doc read deny".
func aliceMayRead(t *testing.T, m *engine.Model, permissions string) bool {
	t.Helper()
	var rows []adapter.StoredRow
	for i, line := range strings.Split(permissions, "; ") {
		rows = append(rows, adapter.StoredRow{ID: int64(i), Row: adapter.Row{Type: "p"}})
		copy(rows[i].Row.Values[:], strings.Fields(line))
	}
	allowed, err := m.Allows(m.NewIndex().Apply(nil, rows), engine.Request{Subject: "alice", Target: "*", Object: "doc", Action: "read", Chain: []string{"*"}})
	if err != nil {
		t.Fatal(err)
	}
	return allowed
}

func TestAModelThatWouldMisreadRowsIsRefused(t *testing.T) {
	const three, allowThenDeny = "sub, obj, act", "alice doc read allow; alice doc read deny"
	// Under each model, its rows are meant to keep alice from reading doc.
	for name, c := range map[string]struct{ model, rows, says string }{
		"a field twice":         {listModel("sub, obj, obj, act, eft", bothEffects, listMatcher), "alice doc doc read allow; alice x doc read deny", "field obj twice"},
		"eft twice":             {listModel(three+", eft, eft", denyEffect, listMatcher), "alice doc read deny x", "field eft twice"},
		"priority twice":        {listModel("priority, "+three+", eft, priority", priorityEffect, listMatcher), "1 alice doc read allow 9; 2 alice doc read deny 1", "field priority twice"},
		"effect for eft":        {listModel(three+", effect", bothEffects, listMatcher), allowThenDeny, "name it eft"},
		"Eft for eft":           {listModel(three+", Eft", allowEffect, listMatcher), "alice doc read deny", "name it eft"},
		"Priority for priority": {listModel(three+", eft, Priority", priorityEffect, listMatcher), "alice doc read allow 2; alice doc read deny 1", "name it priority"},
		"nothing can deny":      {listModel(three, denyEffect, listMatcher), "alice doc read", "no row can deny"},
		"a comma too many":      {listModel(three+",", allowEffect, "r.sub == p.sub"), "alice x y z", "field 4"},
		"a matcher on two lines": {
			listModel(three, allowEffect, "r.sub == p.sub\n  && "+sameRight), "alice other write", `line "&& r.obj`,
		},
		"a comment within a matcher": {
			listModel(three, allowEffect, "r.sub == p.sub \\\n# and the right\n && "+sameRight), "alice other write", `line "&& r.obj`,
		},
		"an effect on two lines": {listModel(three+", eft", allowEffect+"\n && "+denyEffect, listMatcher), allowThenDeny, `line "&& !some`},
		"two effects":            {listModel(three+", eft", denyEffect+"\ne = "+allowEffect, listMatcher), allowThenDeny, "defines e twice"},
		"two matchers":           {listModel(three, allowEffect, sameRight+"\nm = r.sub == p.sub"), "alice other write", "defines m twice"},
	} {
		t.Run(name, func(t *testing.T) {
			m, err := engine.Parse(c.model, engine.Host{})
			if err == nil {
				t.Fatalf("it is accepted, and whether alice may read is %v", aliceMayRead(t, m, c.rows))
			}
			if !errors.Is(err, fault.ErrMisuse) || !strings.Contains(err.Error(), c.says) {
				t.Errorf("got %v, want %q", err, c.says)
			}
		})
	}
}

func TestAnOddModelThatReadsRowsRightlyStillOpens(t *testing.T) {
	const three = "sub, obj, act"
	for model, rest := range map[string]string{
		listModel(three+", _, _", allowEffect, listMatcher):                              " x y",
		listModel(three, bothEffects, listMatcher):                                       "",
		listModel(three+", effect", allowEffect, listMatcher+` && p.effect == "allow"`):  " allow",
		listModel(three+", Priority", allowEffect, listMatcher):                          " high",
		listModel(three+"\np = sub,obj,act\np2 = sub, sub", allowEffect, listMatcher):    "",
		listModel(three, allowEffect, "r.sub == p.sub \\\r\n  && "+sameRight+" # right"): "",
		listModel(three, allowEffect, listMatcher+"\n// m = true\n// m = false"):         "",
	} {
		if m := parse(t, model); !aliceMayRead(t, m, "alice doc read"+rest) || aliceMayRead(t, m, "alice other read"+rest) {
			t.Errorf("wrong verdicts under\n%s", model)
		}
	}
}
