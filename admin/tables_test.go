package admin_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/editing/editor"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
	"github.com/sekisho-go/sekisho/middleware"
)

// newTableSite makes user 20 chief of department 1 by a table. What has 666 in it lies outside that.
func newTableSite(t *testing.T) *site {
	db := testdb.SQLite(t)
	must(t, db.Exec(`
		CREATE TABLE staff (id INTEGER PRIMARY KEY, user_id BIGINT, department_id BIGINT, level BIGINT);
		CREATE TABLE credits (user_id BIGINT, episode_id BIGINT);
		CREATE TABLE team_members (user_id BIGINT, team_id BIGINT);
		CREATE TABLE shares (team_id BIGINT, comic_id BIGINT);
		INSERT INTO staff VALUES (1, 20, 1, 2), (2, 21, 1, 1), (3, 666, 2, 1);
		INSERT INTO credits VALUES (22, 11), (6660, 21), (6661, 99);
		INSERT INTO team_members VALUES (23, 4), (6662, 666);
		INSERT INTO shares VALUES (4, 1), (666, 2)`).Error)
	department := matcher.Domain[int64]("department", "departments").Label("name")
	comic := matcher.Domain[int64]("comic", "comics").In(department, "department_id").Label("title")
	episode := matcher.Resource[int64]("episode", "episodes").In(comic, "comic_id").Label("title")
	return newSite(t, setup{
		db:     db,
		policy: samplePolicy + "\np, author, *, episode, Sign\np, anyone, *, comic, List\ng, user:21, editor, department:1\ng, group:leads, chief, department:1",
		guard:  middleware.Config{Groups: groupsInHeader},
		authz: &sekisho.Config{
			Everyone: "anyone", SignedIn: "users",
			Operations: []sekisho.AnyOperation{sekisho.Define("episode.sign", episode).Needs("comic", "List").AlsoNeeds("episode", "Sign")},
			TableGrants: []matcher.TableGrant{
				matcher.Table("staff").User("user_id").RoleByValue("level", map[any]string{1: "editor", 2: "chief", 3: "intern"}).On(department, "department_id"),
				matcher.Table("credits").User("user_id").Role("author").On(episode, "episode_id"),
				matcher.Table("team_members").User("user_id").RoleFrom("team_id", "team:"),
				matcher.Table("shares").SubjectFrom("team_id", "team:").Role("editor").On(comic, "comic_id"),
			},
		},
	})
}

// kept spells a row with where it is kept.
func kept(row *editor.Row) string {
	switch {
	case row == nil:
		return "hidden"
	case row.Source == nil:
		return strings.Join(row.Fields, ", ")
	case row.Editable || row.Problem != "":
		return "an editable or faulty table grant"
	default:
		return strings.Join(row.Fields, ", ") + " by " + row.Source.Name
	}
}

func TestTableGrantsAreListedBesideTheRows(t *testing.T) {
	s := newTableSite(t)
	rows := func(user, query string) []string {
		return each(read[editor.List[*editor.Row]](s.get(user, "rows?"+query)).Items, kept)
	}
	holders := []string{"g, user:7, editor, comic:1", "g, user:21, editor, department:1", "g, user:21, editor, department:1 by staff", "g, team:4, editor, comic:1 by shares"}
	same(t, "a role's holders", rows("20", "role=editor"), holders)
	for offset, page := range map[string][]string{"1": holders[1:3], "3": holders[3:], "4": nil} {
		same(t, "a page of them", rows("20", "role=editor&limit=2&offset="+offset), page)
	}
	same(t, "on things", rows("20", "role=author"), []string{"g, user:22, author, episode:11 by credits"})
	same(t, "on things that exist", len(rows("root", "role=author")), 2)
	same(t, "a subject's", rows("root", "subject=user:23"), []string{"g, user:23, team:4, * by team_members"})
	same(t, "a domain's", rows("20", "domain=comic:1"), []string{holders[0], holders[3]})
	same(t, "permissions alone", rows("root", "subject=user:23&type=p"), nil)

	people := read[editor.People](s.get("20", "people?domain=episode:11&limit=3"))
	same(t, "people", each(people.Items, func(h editor.Holder) string { return kept(h.Row) + strings.Join(labels(h.Members), "") }),
		[]string{"g, user:22, author, episode:11 by credits", holders[3] + "user:23", holders[0]})
	same(t, "rows can be added there", people.Editable, false)
	s.get("20", "rights?subject=user:22").is(http.StatusOK, `"Dawn"`, `"Sign"`, `"List"`)
	team := read[editor.Roles](s.get("20", "roles?domain=comic:1&q=team:4")).Items[0]
	same(t, "a team's roles", each(team.Includes, kept), holders[3:])
	same(t, "its permissions", len(team.Cells), 2)
	s.send("30", http.MethodGet, "people?domain=comic:1", "", "X-Group", "leads").is(http.StatusOK)
	s.get("30", "people?domain=comic:1").is(http.StatusForbidden)
}

func TestAChiefSeesNoTableGrantElsewhere(t *testing.T) {
	s := newTableSite(t)
	for _, path := range []string{
		"rows?role=editor", "rows?role=author", "rows?role=team:666", "rows?subject=user:6660", "rows?subject=user:6662", "rows?domain=episode:21",
		"rows?domain=*", "people?domain=department:1", "roles", "pick/subjects", "pick/roles", "pick/subjects?q=666", "lint", "vocabulary",
	} {
		if body := s.get("20", path).is(http.StatusOK).body; strings.Contains(body, ":666") {
			t.Errorf("%s: %s", path, body)
		}
	}
	same(t, "rights", read[editor.Rights](s.get("20", "rights?subject=user:6660")).Total, 1) // everyone's
	s.get("20", "people?domain=episode:21").is(http.StatusForbidden)
	same(t, "removing one that is there, and one that is not",
		s.change("20", change{remove: "g, user:666, editor, department:2"}).is(http.StatusForbidden).body,
		s.change("20", change{remove: "g, user:667, editor, department:2"}).body)
	same(t, "a preview", effects(read[editor.Outcome](s.change("20", change{add: "p, author, department:1, comic, Watch", dryRun: true}))),
		[]string{"author in Shonen: +comic,Watch", "user:22 in Dawn: +comic,Watch"})
}

func TestATableGrantCannotBeRemoved(t *testing.T) {
	s := newTableSite(t)
	revision := s.revision()
	for _, user := range []string{"root", "20"} {
		for _, dryRun := range []bool{true, false} {
			s.change(user, change{remove: "g, user:7, editor, comic:1\ng, user:20, chief, department:1", dryRun: dryRun}).
				is(http.StatusBadRequest, "table staff", "id = 1")
			s.change(user, change{remove: "g, user:22, author, episode:11", dryRun: dryRun}).is(http.StatusBadRequest, "table credits")
		}
	}
	key := read[editor.List[*editor.Row]](s.get("root", "rows?subject=user:23")).Items[0].Key
	s.post("root", "changes", `{"remove": ["`+key+`"]}`).is(http.StatusBadRequest, "table team_members")
	s.change("root", change{remove: "g, user:7, users, *"}).is(http.StatusBadRequest, "signed in")
	same(t, "the revision", s.revision(), revision)

	const twin = "g, user:21, editor, department:1"
	same(t, "the loss of a row that a table repeats", effects(read[editor.Outcome](s.change("20", change{remove: twin, dryRun: true}))), nil)
	s.change("20", change{remove: twin}).is(http.StatusOK, `"changed":true`, "still holds without its policy row", "table staff")
}

func TestAnExplanationNamesTheSourcesOfBothRights(t *testing.T) {
	s := newTableSite(t)
	needs := func(user, subject string) []string {
		explanation := read[editor.Explanation](s.get(user, "explain?operation=episode.sign&target=episode:11&subject="+subject))
		return each(explanation.Needs, func(need editor.Need) string {
			path := each(need.Path, func(step editor.Step) string { return kept(step.Row) })
			return map[bool]string{true: "holds ", false: "lacks "}[need.Held] + need.Action + ": " + strings.Join(path, "; ")
		})
	}
	same(t, "an author", needs("root", "user:22"), []string{
		"holds List: g, user:22, anyone, * by everyone; p, anyone, *, comic, List",
		"holds Sign: g, user:22, author, episode:11 by credits; p, author, *, episode, Sign",
	})
	same(t, "another, as a chief sees it", needs("20", "user:7"), []string{"holds List: g, user:7, anyone, * by everyone; hidden", "lacks Sign: "})
	s.get("20", "explain?subject=user:22&target=episode:11&object=episode&action=Sign").is(http.StatusOK, `"table":"credits"`, "user_id = 22")
	path := read[editor.Explanation](s.get("20", "explain?subject=user:23&target=comic:1&object=episode&action=Edit")).Path
	same(t, "a membership in *", each(path, func(step editor.Step) string { return kept(step.Row) }), []string{"hidden", "g, team:4, editor, comic:1 by shares", "hidden"})

	s.change("root", change{remove: "p, anyone, *, comic, List"}).is(http.StatusOK)
	same(t, "lacking the first", needs("root", "user:22")[1][:10], "holds Sign")
	s.get("20", "vocabulary").is(http.StatusOK, `"also":[{"object":"episode","action":"Sign"}]`, `"everyone":"anyone"`)
}

func TestDeclaredRolesAreKnown(t *testing.T) {
	s := newTableSite(t)
	for text, want := range map[string]string{"int": "intern", "users": "users", "team:4": "team:4"} {
		same(t, "roles", s.pick("root", "roles?q="+text), []string{want})
	}
	same(t, "people", s.pick("20", "subjects?q=22"), []string{"user:22"})
	same(t, "to grant", s.pick("20", "roles?domain=comic:1"), []string{"anyone", "chief", "editor", "users", "viewer"})
	same(t, "warnings", read[editor.Outcome](s.change("root", change{add: "g, user:9, team:4, *"})).Warnings, nil)
	findings := read[editor.List[editor.Finding]](s.get("root", "lint")).Items
	same(t, "findings", each(findings, func(f editor.Finding) string { return lines(f.Rows)[0] }), []string{"g, user:5, team:night, *"})
	s.change("root", change{add: "p, Users, *, comic, Watch", dryRun: true}).is(http.StatusOK, `did you mean \"users\"`)
}

func TestATokensGroupIsNoAdministratorUnderBareSubjects(t *testing.T) {
	s := newSite(t, setup{
		policy: "p, admin, *, policy, Edit\ng, ann, admin, *\ng, group:ops, admin, *",
		guard:  middleware.Config{BareSubjects: true, Groups: groupsInHeader},
	})
	const resign = `{"remove": [["g", "ann", "admin", "*"]]}`
	s.post("ann", "changes", resign).is(http.StatusConflict, "no user")
	s.send("ann", http.MethodPost, "changes", resign, "X-Group", "ops").is(http.StatusOK)
}

func TestAPreviewKnowsTokenGroupsWhenTheCallerHasNone(t *testing.T) {
	const policy = samplePolicy + "\ng, sso:staff:leads, auditor, *\ng, sso:other, auditor, *"
	audit := change{add: "p, auditor, *, comic, Watch", dryRun: true}
	s := newSite(t, setup{policy: policy, guard: middleware.Config{Groups: groupsInHeader, GroupPrefix: "sso:staff:"}})
	outcome := read[editor.Outcome](s.change("root", audit))
	same(t, "warnings", outcome.Warnings, []string{`people get "sso:staff:leads" when they sign in, so the preview cannot count them`})
	same(t, "counted all", outcome.Preview.CountedAll, false)
	s.get("root", "me").is(http.StatusOK, `"group_prefix":"sso:staff:"`)

	s = newSite(t, setup{policy: policy, guard: middleware.Config{GroupPrefix: "sso:staff:"}})
	same(t, "where no token has groups", read[editor.Outcome](s.change("root", audit)).Preview.CountedAll, true)
}

func groupsInHeader(c *gin.Context, _ string) ([]string, error) {
	return c.Request.Header.Values("X-Group"), nil
}
