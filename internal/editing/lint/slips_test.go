package lint_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/sekisho-go/sekisho/internal/editing/lint"
	"github.com/sekisho-go/sekisho/internal/policy/engine"
)

// checkSlips adds each row to a policy by itself. It wants a finding's code and a part of its message, or "" for no slip.
func checkSlips(t *testing.T, m *engine.Model, policy []string, cases map[string]string) {
	t.Helper()
	for line, want := range cases {
		slips := slices.DeleteFunc(lint.Run(stored(append(slices.Clone(policy), line)...), m, now, "user:"), func(f lint.Finding) bool {
			return !slices.Contains([]string{lint.PersonAsRole, lint.Swapped, lint.IgnoredEffect, lint.Pattern}, f.Code)
		})
		code, ending, _ := strings.Cut(want, " ")
		if want == "" && len(slips) == 0 {
			continue
		}
		if len(slips) != 1 || slips[0].Code != code || !strings.HasSuffix(slips[0].Message, ending) || strings.Join(slips[0].Rows[0].Fields(), " ") != line {
			t.Errorf("%s: got %+v, want %q", line, slips, want)
		}
	}
}

func TestSwappedValuesAreFoundWithTheLikelyRow(t *testing.T) {
	policy := []string{
		"p viewer * comic Watch", "p editor * comic Edit", "p viewer * post comment", "p user:1 * policy Edit",
		"g user:2 editor north", "g north viewer north", "g team:a editor comic:1",
	}
	checkSlips(t, standard(t), policy, map[string]string{
		"g viewer user:8 *":           "person-as-role [g, user:8, viewer, *]?",
		"g viewer user:1 comic:1":     "person-as-role [g, user:1, viewer, comic:1]?",
		"g comic:1 user:8 viewer":     "person-as-role [g, user:8, viewer, comic:1]?",
		"g * user:8 viewer":           "person-as-role [g, user:8, viewer, *]?",
		"g user:7 user:8 *":           `person-as-role gives "user:7" all of their rights`,
		"g user:8 * viewer":           "swapped-values [g, user:8, viewer, *]?",
		"g viewer * user:8":           "swapped-values [g, user:8, viewer, *]?",
		"g * viewer user:8":           "swapped-values [g, user:8, viewer, *]?",
		"g user:8 comic:1 editor":     "swapped-values [g, user:8, editor, comic:1]?",
		"g user:8 south editor":       "swapped-values [g, user:8, editor, south]?",
		"p chief * Edit comic":        "swapped-values [p, chief, *, comic, Edit]?",
		"p chief * Watch post":        "swapped-values [p, chief, *, post, Watch]?",
		"p chief comic Edit *":        "swapped-values [p, chief, *, comic, Edit]?",
		"p chief comic * Edit":        "swapped-values [p, chief, *, comic, Edit]?",
		"p * chief comic Edit":        "swapped-values [p, chief, *, comic, Edit]?",
		"p chief Edit comic *":        "swapped-values [p, chief, *, comic, Edit]?",
		"p chief comic Watch comic:1": "swapped-values [p, chief, comic:1, comic, Watch]?",

		"g user:8 team:new south": "",
		"g user:8 newrole north":  "",
		"g user:8 newrole team:a": "",
		"g team:a viewer user:8":  "",
		"g user:8 editor user:8":  "",
		"g * viewer comic:1":      "ignored-pattern Config.SignedIn names",
		"p chief * comment write": "",
		"p chief south doc:1 Get": "",
		"p chief south s3 s3:Get": "",
		"p chief north * Edit":    "ignored-pattern keyMatch(r.obj, p.obj)",
		"p boss * * *":            "ignored-pattern keyMatch(r.obj, p.obj)",
		"g user:* viewer comic:2": "ignored-pattern Config.SignedIn names",
	})
}

func TestSlipsAreFoundUnderAnotherModel(t *testing.T) {
	const allowOnly = "some(where (p.eft == allow))"
	modelWith := func(last, effect string) *engine.Model {
		return modelOf(t, "[request_definition]\nr = sub, obj, act\n[policy_definition]\np = sub, obj, act, "+last+
			"\n[role_definition]\ng = _, _\ng2 = _, _\n[policy_effect]\ne = "+effect+
			"\n[matchers]\nm = g(r.sub, p.sub) && g2(r.obj, p.obj) && keyMatch(r.act, p.act)")
	}
	policy := []string{"p staff report read allow"}
	checkSlips(t, modelWith("eft", allowOnly+" && !some(where (p.eft == deny))"), policy, map[string]string{
		"g staff user:8":         "person-as-role [g, user:8, staff]?",
		"p ann read report deny": "swapped-values [p, ann, report, read, deny]?",
		"p ann report read Deny": "ignored-effect write allow or deny",
		"p ann report deny read": "ignored-effect write allow or deny",
		"p ann report * deny":    "",
		"g2 diary user:8":        "", // it groups objects
	})
	checkSlips(t, modelWith("eft", allowOnly), policy, map[string]string{"p ann report read deny": "ignored-effect only for rows that allow"})
	checkSlips(t, modelWith("access", allowOnly), policy, map[string]string{"p ann report read deny": "ignored-effect access must be named eft"})
}

func TestWithoutAPrefixNoNameIsAPersons(t *testing.T) {
	if findings := lint.Run(stored("p user:admin * comic Edit", "g alice user:admin *"), standard(t), now, ""); len(findings) > 0 {
		t.Errorf("got %+v", findings)
	}
}
