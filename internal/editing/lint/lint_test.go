package lint_test

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/editing/lint"
	"github.com/sekisho-go/sekisho/internal/policy/engine"
)

var now = time.Date(2027, time.January, 7, 0, 0, 0, 0, time.UTC)

func standard(t testing.TB) *engine.Model {
	t.Helper()
	text, err := os.ReadFile("../../../model.conf")
	if err != nil {
		t.Fatal(err)
	}
	return modelOf(t, string(text))
}

func modelOf(t testing.TB, text string) *engine.Model {
	t.Helper()
	m, err := engine.Parse(text, engine.Host{})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// stored numbers lines such as "g user:7 editor *".
func stored(lines ...string) []adapter.StoredRow {
	rows := make([]adapter.StoredRow, len(lines))
	for i, line := range lines {
		fields := strings.Split(line, " ")
		rows[i] = adapter.StoredRow{ID: int64(i + 1), Row: adapter.Row{Type: fields[0]}}
		copy(rows[i].Row.Values[:], fields[1:])
	}
	return rows
}

// ladder grants r0 the role r1, and so on, in the given domains by turns. The top has a permission.
func ladder(links int, domains ...string) []string {
	lines := []string{fmt.Sprintf("p r%d * comic Edit", links)}
	for i := range links {
		lines = append(lines, fmt.Sprintf("g r%d r%d %s", i, i+1, domains[i%len(domains)]))
	}
	return lines
}

func summary(findings []lint.Finding) []string {
	var out []string
	for _, f := range findings {
		out = append(out, fmt.Sprintf("%s %d %s", f.Code, len(f.Rows), strings.Join(f.Rows[0].Fields(), " ")))
	}
	return out
}

func TestFindings(t *testing.T) {
	roles := []string{
		"p viewer * comic Watch", "p viewer * episode Watch", "p editor * comic Edit", "p editor * episode Edit",
		"p chief * comic.official Edit", "g editor viewer *", "g chief editor *", "g user:1 chief department:1", "g user:2 editor comic:1",
	}
	with := func(lines ...string) []string { return slices.Concat(roles, lines) }
	for name, c := range map[string]struct {
		lines, want []string
		says        string
	}{
		"a sound policy":         {lines: with("g user:5 team:a *", "g team:a editor comic:2", "g user:5 team:b *", "g team:b editor comic:3")},
		"no rows":                {},
		"a blank type":           {with(" a b"), []string{"bad-row 1  a b"}, "row 10"},
		"too few values":         {with("g user:3 editor"), []string{"bad-row 1 g user:3 editor"}, ""},
		"a misspelt role":        {with("g user:3 edtior *", "g user:4 edtior *"), []string{"role-without-permissions 2 g user:3 edtior *"}, `did you mean "editor"`},
		"an empty group":         {with("g user:3 team:night *"), []string{"role-without-permissions 1 g user:3 team:night *"}, ""},
		"a role given itself":    {with("g editor editor *"), []string{"cycle 1 g editor editor *"}, "itself"},
		"a cycle":                {with("g viewer chief comic:1"), []string{"cycle 3 g editor viewer *"}, "over 3 grants"},
		"a cycle across kinds":   {[]string{"p a * o x", "g a b comic:1", "g b a department:1"}, []string{"cycle 2 g a b comic:1"}, ""},
		"no cycle across comics": {lines: []string{"p a * o x", "g a b comic:1", "g b a comic:2"}},
		"no cycle across names":  {lines: []string{"p a * o x", "g a b north", "g b a south"}},
		"ten links":              {lines: ladder(10, "*")},
		"eleven links":           {ladder(11, "*", "comic:1", "department:1"), []string{"too-deep 11 g r0 r1 *"}, `"r11"`},
		"eleven, never together": {lines: ladder(11, "comic:1", "comic:2")},
		"eleven and a shortcut":  {lines: append(ladder(11, "*"), "g r3 r5 *")},
		"a shortcut in one comic": {
			append(ladder(11, "*"), "g r3 r5 comic:1"), []string{"too-deep 11 g r0 r1 *"}, "",
		},
		"a stored repeat":            {with("g chief editor *"), []string{"redundant-row 1 g chief editor *"}, "every copy"},
		"a grant under a global one": {with("g user:2 editor *"), []string{"redundant-row 1 g user:2 editor comic:1"}, "everywhere"},
		"an inherited role":          {with("g user:1 viewer department:1"), []string{"redundant-row 1 g user:1 viewer department:1"}, `through "chief"`},
		"inherited elsewhere":        {lines: with("g user:1 viewer department:2", "g user:2 viewer *")},
		"a narrower permission":      {with("p editor comic:1 comic Edit"), []string{"redundant-row 1 p editor comic:1 comic Edit"}, "everywhere"},
		"an inherited permission":    {with("p chief * comic Watch"), []string{"redundant-row 1 p chief * comic Watch"}, `through "viewer"`},
		"an action's case":           {with("p chief * policy edit"), []string{"near-miss 1 p chief * policy edit"}, `"edit" is nearly "Edit"`},
		"an object's plural":         {with("p chief * comics Publish"), []string{"near-miss 1 p chief * comics Publish"}, ""},
		"a kind's slip":              {with("g user:3 editor comic:2", "g user:4 editor comci:2"), []string{"near-miss 1 g user:4 editor comci:2"}, `kind "comci"`},
		"a prefix's case":            {with("g User:1 editor comic:1"), []string{"look-alike 1 g User:1 editor comic:1"}, `like "user:1"`},
		"a full-width digit":         {with("g user:3 editor comic:１"), []string{"look-alike 1 g user:3 editor comic:１"}, ""},
		"two like-named people":      {lines: with("g user:maria editor *", "g user:marie editor *")},
	} {
		t.Run(name, func(t *testing.T) {
			rows := stored(c.lines...)
			slices.Reverse(rows)
			findings := lint.Run(rows, standard(t), now, "user:")
			if diff := cmp.Diff(c.want, summary(findings)); diff != "" {
				t.Fatalf("%s\n%+v", diff, findings)
			}
			if c.says != "" && !strings.Contains(findings[0].Message, c.says) {
				t.Errorf("%q does not say %q", findings[0].Message, c.says)
			}
		})
	}
}

func TestAnotherModelGetsOnlyWhatHoldsForAny(t *testing.T) {
	m := modelOf(t, `
[request_definition]
r = sub, obj, act
[policy_definition]
p = sub, obj, act
[role_definition]
g = _, _
[policy_effect]
e = some(where (p.eft == allow))
[matchers]
m = g(r.sub, "root") || g(r.sub, p.sub) && r.obj == p.obj && r.act == p.act`)
	got := summary(lint.Run(stored("g alice root", "g a b", "g b a", "p a * comic Edit"), m, now, "user:"))
	if diff := cmp.Diff([]string{"bad-row 1 p a * comic Edit", "cycle 2 g a b"}, got); diff != "" {
		t.Error(diff)
	}
}

func TestAHugeRingEndsAndSaysThatItWasCut(t *testing.T) {
	var lines []string
	for i := range 2000 {
		for _, hop := range []int{1, 7, 31} {
			lines = append(lines, fmt.Sprintf("g r%d r%d *", i, (i+hop)%2000))
		}
	}
	findings := lint.Run(stored(append(lines, "p r0 * comic Edit")...), standard(t), now, "user:")
	for _, code := range []string{lint.Cycle, lint.TooDeep, lint.Unfinished} {
		if !slices.ContainsFunc(findings, func(f lint.Finding) bool { return f.Code == code }) {
			t.Errorf("no %s finding", code)
		}
	}
}

func TestNearMiss(t *testing.T) {
	known := []string{"Edit", "Watch", "Publish", "editor", "viewer", "team:1", "team:a", "free_viewing_term", "編集者", "カテゴリ"}
	for name, want := range map[string]string{
		"edit": "Edit", "Ｅｄｉｔ": "Edit", "Ed it": "Edit", "Ed\u200bit": "Edit", "Edt": "Edit", "Wacth": "Watch", "editors": "editor",
		"editer": "editor", "free-viewing-term": "free_viewing_term", "ｶﾃｺﾞﾘ": "カテゴリ", "Team:1": "team:1",
		"Edit": "", "Unpublish": "", "reviewer": "", "team:2": "", "team:11": "", "team:b": "", "editor2": "", "編集長": "", "": "",
	} {
		if got, ok := lint.NearMiss(name, known); got != want || ok != (want != "") {
			t.Errorf("NearMiss(%q) = %q, %v; want %q", name, got, ok, want)
		}
	}
}
