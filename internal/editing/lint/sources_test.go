package lint_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/sekisho-go/sekisho/internal/editing/lint"
)

// table declares grants of a role to a subject. A name that ends in a colon is a prefix.
type table struct{ subject, role string }

func spells(declared, name string) bool {
	return name == declared || strings.HasSuffix(declared, ":") && strings.HasPrefix(name, declared)
}

func (t table) Takes(subject string) bool { return spells(t.subject, subject) }
func (t table) Gives(role string) bool    { return spells(t.role, role) }

func (t table) NamedRoles() []string {
	if _, ok := t.RolePrefix(); ok {
		return nil
	}
	return []string{t.role}
}

func (t table) RolePrefix() (string, bool) { return t.role, strings.HasSuffix(t.role, ":") }

func TestFindingsKnowOfGrantsOutsideThePolicy(t *testing.T) {
	const emptyTeam = "role-without-permissions 1 g user:1 team:7 *"
	for name, c := range map[string]struct {
		lines  []string
		tables []table
		want   []string
	}{
		"a team that no table names": {[]string{"g user:1 team:7 *"}, []table{{"user:", "writer"}}, []string{emptyTeam}},
		"a team with shares":         {[]string{"g user:1 team:7 *"}, []table{{"team:", "writer"}}, nil},
		"shares of an empty role":    {[]string{"g user:1 team:7 *"}, []table{{"team:", "idler"}}, []string{emptyTeam}},
		"shares through a policy row": {
			[]string{"g user:1 staff *", "g staff team:7 *", "g owner writer *"}, []table{{"team:", "owner"}}, nil,
		},
		"two tables in a row": {[]string{"g user:1 guest *"}, []table{{"guest", "team:"}, {"team:", "writer"}}, nil},
		"the declared spelling is the right one": {
			[]string{"p Anyone * doc read", "p Anyone * doc list", "p anyone * doc print"}, nil, []string{"near-miss 2 p Anyone * doc read"},
		},
		"so is the declared prefix": {
			[]string{"p teams:1 * doc read"}, []table{{"user:", "team:"}}, []string{"near-miss 1 p teams:1 * doc read"},
		},
		"roles that only sources give": {[]string{"p anyone * doc read", "p members * doc list"}, []table{{"user:", "writer"}}, nil},
	} {
		t.Run(name, func(t *testing.T) {
			rows := stored(append(c.lines, "p writer * doc write")...)
			got := lint.Run(rows, standard(t), now, "user:", lint.Sources(c.tables, "anyone", "members")...)
			if diff := cmp.Diff(c.want, summary(got)); diff != "" {
				t.Errorf("%s\n%+v", diff, got)
			}
		})
	}
}
