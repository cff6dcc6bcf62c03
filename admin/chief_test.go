package admin_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/internal/editing/editor"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

func TestAChiefAddsOnlyWhatTheyHoldWhereTheyEdit(t *testing.T) {
	s := newSite(t, setup{})
	s.seed(`g, user:chief, letterer, comic:1
		g, user:chief, editor, department:2
		g, user:chief, team:day, *
		g, user:chief, user:mentor, *
		p, user:chief, comic:3, cover, Edit`)
	for row, status := range map[string]int{
		"g, user:8, editor, comic:1":                  http.StatusOK,
		"g, user:8, viewer, department:1":             http.StatusOK,
		"g, user:8, chief, department:1":              http.StatusOK,
		"g, user:8, letterer, comic:1":                http.StatusOK,
		"g, user:8, team:day, department:1":           http.StatusOK,
		"g, team:night, editor, comic:1":              http.StatusOK,
		"p, assistant, department:1, episode, Edit":   http.StatusOK,
		"p, user:8, comic:3, cover, Edit":             http.StatusOK,
		"g, user:8, editor, *":                        http.StatusForbidden,
		"g, user:8, team:day, *":                      http.StatusForbidden,
		"g, user:8, editor, comic:2":                  http.StatusForbidden, // an editor there, but not of the policy
		"g, user:8, letterer, department:1":           http.StatusForbidden, // held on one comic only
		"g, user:chief, secret-role, comic:1":         http.StatusForbidden,
		"g, editor, secret-role, comic:1":             http.StatusForbidden,
		"g, user:8, team:night, comic:1":              http.StatusForbidden, // empty today
		"g, user:chief, user:root, comic:1":           http.StatusForbidden,
		"g, user:8, user:chief, comic:1":              http.StatusForbidden, // though Casbin's g(x, x) is true
		"g, user:8, user:mentor, comic:1":             http.StatusForbidden, // though the chief reaches it
		"p, editor, *, episode, Edit":                 http.StatusForbidden, // though it is stored already
		"p, user:8, department:1, cover, Edit":        http.StatusForbidden,
		"p, nobody, comic:1, secret-object, Edit":     http.StatusForbidden, // though nobody would gain today
		"p, user:chief, comic:1, secret-object, Edit": http.StatusForbidden,
	} {
		t.Run(row, func(t *testing.T) {
			s.t = t
			s.change("chief", change{add: row, dryRun: true}).is(status)
			s.post("chief", "import?dry_run=true", row).is(status)
			if status != http.StatusOK {
				start := s.revision()
				s.change("chief", change{add: "g, user:9, editor, comic:1\n" + row}).is(status)
				same(t, "revision", s.revision(), start)
			}
		})
	}
}

func TestAChiefHearsOfNearMissesOnlyAmongWhatTheyHold(t *testing.T) {
	s := newSite(t, setup{})
	s.change("chief", change{add: "p, user:8, comic:1, episode, edit"}).is(http.StatusBadRequest, `did you mean "Edit"`)
	s.change("chief", change{add: "g, user:8, editr, comic:1"}).is(http.StatusForbidden, `did you mean "editor"`)
	s.post("chief", "changes", `{"add":[["p","user:8","comic:1","episode","edit"]],"accept_new_names":true}`).is(http.StatusForbidden)
	for _, row := range []string{"g, user:8, Secret-role, comic:1", "p, user:8, comic:1, Secret-object, Edit"} {
		if body := s.change("chief", change{add: row}).is(http.StatusForbidden).body; strings.Contains(body, "secret") {
			t.Error(body)
		}
	}
}

func TestAMissingDomainAndAForbiddenOneGetOneAnswer(t *testing.T) {
	s := newSite(t, setup{})
	for name, ask := range map[string]func(domain string) reply{
		"add":    func(d string) reply { return s.change("chief", change{add: "g, user:8, editor, " + d}) },
		"remove": func(d string) reply { return s.change("chief", change{remove: "g, user:secret, editor, " + d}) },
		"import": func(d string) reply { return s.post("chief", "import", "g, user:secret, editor, "+d) },
		"people": func(d string) reply { return s.get("chief", "people?domain="+d) },
		"access": func(d string) reply { return s.get("chief", "access?domain="+d) },
		"sheet":  func(d string) reply { return s.get("chief", "access/export?domain="+d) },
		"who":    func(d string) reply { return s.get("chief", "who?object=comic&action=Watch&target="+d) },
		"roles":  func(d string) reply { return s.get("chief", "roles?domain="+d) },
		"picker": func(d string) reply { return s.get("chief", "pick/roles?domain="+d) },
		"explain": func(d string) reply {
			return s.get("chief", "explain?subject=user:7&object=comic&action=Watch&target="+d)
		},
	} {
		forbidden := ask("comic:2").is(http.StatusForbidden).body
		for _, domain := range []string{"comic:999", "department:2", "department:999", "*"} {
			same(t, name+" on "+domain, ask(domain).is(http.StatusForbidden).body, forbidden)
		}
	}
	s.seed("g, user:secret, viewer, comic:2")
	same(t, "undo", s.post("chief", "history/999/undo", "").is(http.StatusForbidden).body,
		s.post("chief", fmt.Sprintf("history/%d/undo", s.revision()), "").body)
}

// On a legacy table that ignores case, the adapter refuses a row that clashes with a stored one, and names it.
func TestAChiefIsRefusedBeforeTheDatabaseCanObject(t *testing.T) {
	db := testdb.Open(t, testdb.URL(t, "mysql"))
	must(t, db.Exec(`CREATE TABLE casbin_rule (id BIGINT UNSIGNED AUTO_INCREMENT PRIMARY KEY, ptype VARCHAR(100),
		v0 VARCHAR(100), v1 VARCHAR(100), v2 VARCHAR(100), v3 VARCHAR(100), v4 VARCHAR(100), v5 VARCHAR(100),
		UNIQUE KEY idx_casbin_rule (ptype, v0, v1, v2, v3, v4, v5)) DEFAULT CHARSET utf8mb4 COLLATE utf8mb4_general_ci`).Error)
	s := newSite(t, setup{db: db})
	clash := change{add: "g, user:SECRET, editor, comic:2"}
	s.change("root", clash).is(http.StatusBadRequest)
	s.change("chief", clash).is(http.StatusForbidden)
	s.post("chief", "changes", `{"add":[["g","user:8","editor","comic:2"]],"expected_revision":0}`).is(http.StatusForbidden)
}

// views is a request for every route that reads.
func views() []string {
	return []string{
		"rows", "rows?q=e", "rows?q=secret", "rows?domain=comic:2", "history", "history?domain=comic:2", "history?subject=user:7",
		"rights?subject=user:7", "people?domain=comic:1", "roles", "vocabulary", "lint", "export", "export?format=spreadsheet",
		"explain?subject=user:7&operation=episode.edit&target=episode:11",
		"access", "access?q=secret", "access?show=others", "access/export", "people?domain=department:1&within=true", "history?domain=department:2&within=true",
		"who?operation=episode.edit&target=comic:1", "pick/things?kind=episode&q=secret",
		"pick/subjects", "pick/roles", "pick/domains", "pick/domains?q=2", "pick/things?kind=episode",
	}
}

func TestAChiefSeesNothingOutside(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		s := newSite(t, setup{db: db})
		s.change("root", change{add: "g, user:7, viewer, comic:2\ng, user:7, viewer, comic:3", reason: "for the secret comic"}).is(http.StatusOK)
		s.change("root", change{add: "g, user:secret, Viewer2, comic:2\ng, user:7, secret-group, department:2", reason: "secret"}).is(http.StatusOK)
		for _, path := range append(views(), "me") {
			body := s.get("chief", path).is(http.StatusOK).body
			for _, outside := range []string{"secret", "comic:2", "department:2", "user:root\",\"chief", `"*"`, ", *"} {
				if strings.Contains(body, outside) {
					t.Errorf("%s shows %s: %s", path, outside, body)
				}
			}
		}
		same(t, "rows", s.rows("chief", ""), []string{"g, user:chief, chief, department:1", "g, user:7, editor, comic:1", "g, user:7, viewer, comic:3"})
		history := read[editor.History](s.get("chief", "history?limit=1"))
		same(t, "the newest entry", lines(history.Items[0].Added), []string{"g, user:7, viewer, comic:3"})
		same(t, "rows omitted", history.Items[0].Omitted, 0)
	})
}

func TestUndoObeysTheSameRules(t *testing.T) {
	s := newSite(t, setup{})
	undoLast := func() reply { return s.post("chief", fmt.Sprintf("history/%d/undo", s.revision()), "") }

	s.seed("g, user:chief, secret-role, comic:1")
	s.change("root", change{remove: "g, user:chief, secret-role, comic:1"}).is(http.StatusOK)
	undoLast().is(http.StatusForbidden)

	s.seed("g, user:8, viewer, comic:1\ng, user:8, viewer, comic:2")
	same(t, "rows undone", lines(read[editor.Outcome](undoLast()).Removed), []string{"g, user:8, viewer, comic:1"})
	same(t, "rows left", s.rows("root", "subject=user:8"), []string{"g, user:8, viewer, comic:2"})

	s.seed("p, user:chief, comic:2, policy, Watch\ng, user:9, viewer, comic:1")
	undoLast().is(http.StatusForbidden) // one of the rows that the chief now sees is not theirs to edit
}

func TestAChiefIsWarnedOfARemovalThatTheyCouldNotUndo(t *testing.T) {
	s := newSite(t, setup{})
	const final = "g, user:8, auditor, comic:1"
	s.seed(final)
	removal := change{remove: final + "\ng, user:7, editor, comic:1", dryRun: true}
	same(t, "the chief's warnings", read[editor.Outcome](s.change("chief", removal)).Warnings,
		[]string{"you could not undo this: you may remove the row [" + final + "], but not add it"})
	same(t, "root's warnings", read[editor.Outcome](s.change("root", removal)).Warnings, nil)

	s.change("chief", change{remove: final}).is(http.StatusOK)
	s.post("chief", "history/3/undo", "").is(http.StatusForbidden)
}

func TestWatchingAndEditingImplyNothingOfEachOther(t *testing.T) {
	s := newSite(t, setup{})
	s.seed(`p, user:auditor, *, policy, Watch
		p, user:clerk, department:2, policy, Edit
		g, user:clerk, editor, department:2`)
	for _, path := range views() {
		s.get("auditor", path).is(http.StatusOK)
		s.get("clerk", path).is(http.StatusForbidden)
		s.get("7", path).is(http.StatusForbidden)
		s.get("", path).is(http.StatusUnauthorized)
	}
	for user, status := range map[string]int{"auditor": http.StatusForbidden, "7": http.StatusForbidden, "": http.StatusUnauthorized} {
		s.change(user, change{add: "g, user:8, viewer, comic:1", dryRun: true}).is(status)
		s.change(user, change{remove: "g, user:7, editor, comic:1"}).is(status)
		s.post(user, "import", "g, user:8, viewer, comic:1").is(status)
		s.post(user, fmt.Sprintf("history/%d/undo", s.revision()), "").is(status)
	}

	blind := change{add: "g, team:night, editor, department:2", dryRun: true}
	if reply := s.change("clerk", blind).is(http.StatusOK, "may edit but not watch"); strings.Contains(reply.body, "secret") || strings.Contains(reply.body, "user:5") {
		t.Error(reply.body)
	}
	s.seed("p, user:clerk, comic:2, policy, Watch")
	same(t, "a preview where the clerk may watch", effects(read[editor.Outcome](s.change("clerk", blind))), []string{
		"team:night in A secret comic: +comic,Watch +episode,Edit", "user:5 in A secret comic: +comic,Watch +episode,Edit",
	})
	same(t, "domains to edit", s.pick("clerk", "domains?editable=true"), []string{"A secret comic"})
}

func TestAComicsChiefDoesNotSeeItsDepartment(t *testing.T) {
	s := newSite(t, setup{})
	s.seed("g, user:author, chief, comic:2\ng, user:8, editor, department:2")
	for _, path := range []string{"me", "rows", "people?domain=comic:2", "rights?subject=user:8", "pick/domains", "access", "access/export",
		"who?operation=episode.edit&target=episode:21", "pick/things?kind=episode",
		"explain?subject=user:8&operation=episode.edit&target=episode:21", "explain?subject=user:9&operation=episode.edit&target=episode:21"} {
		if body := s.get("author", path).is(http.StatusOK).body; strings.Contains(body, "department") {
			t.Errorf("%s: %s", path, body)
		}
	}
}

func TestEveryRouteSeesARevokeFromAnotherInstance(t *testing.T) {
	url := testdb.URL(t, "sqlite")
	a, b := newSite(t, setup{db: testdb.Open(t, url)}), newSite(t, setup{db: testdb.Open(t, url), existing: true})
	const grant = "g, user:chief, chief, department:1"
	requests := []func() reply{
		func() reply { return b.change("chief", change{add: "g, user:8, viewer, comic:1"}) },
		func() reply { return b.post("chief", "import", "g, user:9, viewer, comic:1") },
		func() reply { return b.post("chief", "history/1/undo", `{"dry_run":true}`) },
	}
	for _, path := range views() {
		requests = append(requests, func() reply { return b.get("chief", path) })
	}
	for _, request := range requests {
		request().is(http.StatusOK)
		a.change("root", change{remove: grant}).is(http.StatusOK)
		request().is(http.StatusForbidden)
		a.change("root", change{add: grant}).is(http.StatusOK)
	}
	b.get("chief", "me").is(http.StatusOK, "Shonen")
	a.change("root", change{remove: grant}).is(http.StatusOK)
	b.get("chief", "me").is(http.StatusOK, `"watch":[],"edit":[]`)
}

func TestAMovedComicTakesItsRowsOutOfSight(t *testing.T) {
	s := newSite(t, setup{})
	s.sql("UPDATE comics SET department_id = 2 WHERE id = 1")
	same(t, "rows", s.rows("chief", "subject=user:7"), nil)
	same(t, "history", len(read[editor.History](s.get("chief", "history?subject=user:7")).Items), 0)
	s.change("chief", change{remove: "g, user:7, editor, comic:1"}).is(http.StatusForbidden)
}
