package admin_test

import (
	"fmt"
	"net/http"
	"strings"
	"sync"
	"testing"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/internal/editing/editor"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

func TestAChangeIsPreviewedAppliedRecordedAndUndone(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		pool, err := db.DB()
		must(t, err)
		pool.SetMaxOpenConns(1) // nothing under the lock may ask for a second connection
		s := newSite(t, setup{db: db})
		start := s.revision()
		swap := change{add: "g, team:night, editor, department:1", remove: "g, user:7, editor, comic:1", reason: "夜勤へ", dryRun: true}

		dry := read[editor.Outcome](s.change("chief", swap))
		same(t, "preview", effects(dry), []string{
			"team:night in Shonen: +comic,Watch +episode,Edit",
			"user:5 in Shonen: +comic,Watch +episode,Edit",
			"user:7 in <b>Ninja</b>: -comic,Watch -episode,Edit",
		})
		same(t, "revisions after a dry run", []int64{dry.Revision, s.revision()}, []int64{start, start})

		swap.dryRun = false
		same(t, "revision", read[editor.Outcome](s.change("chief", swap)).Revision, start+1)
		same(t, "rights", []bool{s.may("user:5", "episode:11", "episode", "Edit"), s.may("user:7", "episode:11", "episode", "Edit")}, []bool{true, false})
		if again := read[editor.Outcome](s.change("chief", swap)); again.Changed || again.Revision != start+1 {
			t.Errorf("a change that alters nothing: %+v", again)
		}

		entry := read[editor.History](s.get("chief", "history?author=user:chief")).Items[0]
		same(t, "entry", [][]string{{entry.Author.Name, entry.Reason}, lines(entry.Added), lines(entry.Removed)},
			[][]string{{"user:chief", "夜勤へ"}, {swap.add}, {swap.remove}})

		undo := fmt.Sprintf("history/%d/undo", start+1)
		same(t, "people in the undo's preview", read[editor.Outcome](s.post("chief", undo, `{"dry_run": true}`)).Preview.People, 2)
		same(t, "undo", read[editor.Outcome](s.post("chief", undo, "")).Revision, start+2)
		same(t, "rights", []bool{s.may("user:5", "episode:11", "episode", "Edit"), s.may("user:7", "episode:11", "episode", "Edit")}, []bool{false, true})
		s.get("root", "history?limit=1").is(http.StatusOK, fmt.Sprintf("Undo revision %d", start+1))
		s.post("root", "history/999/undo", "").is(http.StatusNotFound)
	})
}

func TestAPreviewIsNetOfOtherPaths(t *testing.T) {
	s := newSite(t, setup{})
	same(t, "held already", effects(read[editor.Outcome](s.change("root", change{add: "g, user:7, viewer, comic:1", dryRun: true}))), nil)
	same(t, "held in part", effects(read[editor.Outcome](s.change("root", change{add: "g, user:7, viewer, department:1", dryRun: true}))),
		[]string{"user:7 in Shonen: +comic,Watch except comic:1"})
}

func TestBadChangesAreRefusedWholeWithTheCause(t *testing.T) {
	s := newSite(t, setup{})
	start := s.revision()
	const good = `["g","user:8","editor","comic:1"]`
	adding := func(row string) string { return `{"add":[` + good + `,` + row + `]}` }
	for body, cause := range map[string]string{
		``:                    "empty",
		`{}`:                  "needs a row",
		`null`:                "object",
		`{"add":[]} x`:        "not valid JSON",
		`{"add":"g"}`:         "array of rows",
		`{"remove":[7]}`:      "array of strings",
		`{"remove":["g, a"]}`: "array of strings",
		`{"remove":[[]]}`:     "fields",
		`{"remove":[null]}`:   "fields",
		`{"remove":[["g","user:7","editor",""]]}`:                             "blank",
		`{"remove":[["g","user:7","editor","comic:1",""]]}`:                   "blank",
		`{"remove":[["g","user:7","editor"]]}`:                                "3 values",
		`{"add":[` + good + `],"remove":[` + good + `]}`:                      "both",
		`{"add":[` + good + `],"dryrun":true}`:                                `unknown field "dryrun"`,
		`{"add":[` + good + `],"dry_run":"yes"}`:                              "dry_run must be true or false",
		`{"add":[` + good + `],"dry_run":true,"DRY_RUN":false}`:               "DRY_RUN",
		`{"add":[` + good + `],"expected_revision":1.5}`:                      "whole number",
		`{"add":[` + good + `],"expected_revision":-1}`:                       "negative",
		`{"add":[` + good + `],"reason":"\u0000"}`:                            "reason",
		`{"add":[` + good + `],"reason":"` + strings.Repeat("あ", 1001) + `"}`: "1001 characters",
		adding(`["g","user:8"," ","comic:1"]`):                                "blank",
		adding(`["g","user:8",null,"comic:1"]`):                               "blank",
		adding(`["g","user:8","editor"]`):                                     "3 values",
		adding(`["x","user:8","editor","*"]`):                                 "type",
		adding(`["g","user:8 ","editor","*"]`):                                `did you mean "user:8"`,
		adding(`["g","user:\n8","editor","*"]`):                               "line break",
		adding(`["g","user:\t8","editor","*"]`):                               "control character",
		adding(`["g","` + strings.Repeat("u", 101) + `","editor","*"]`):       "100",
		adding(`["g","user:8","editor","comics:1"]`):                          `did you mean "comic:1"`,
		adding(`["g","user:8","editor","episode:11"]`):                        "not a domain",
		adding(`["g","user:8","editor","comic:01"]`):                          "misspelled",
		adding(`["g","user:8","editor","comic:999"]`):                         "does not exist",
		adding(`["g","editor","user:8","comic:1"]`):                           "never a role",
		adding(`["g","user:8","Editor","comic:1"]`):                           `did you mean "editor"`,
		adding(`["p","editor","*","comic","edit"]`):                           `did you mean "Edit"`,
		adding(`["p","editor","*","episodes","Edit"]`):                        `did you mean "episode"`,
	} {
		s.post("root", "changes", body).is(http.StatusBadRequest, cause)
	}
	s.post("root", "changes?dry_run=true", `{"add":[`+good+`]}`).is(http.StatusBadRequest, "dry_run")
	s.post("root", "changes", strings.Repeat(" ", 16<<20+1)).is(http.StatusRequestEntityTooLarge, "16777217", "16777216")
	same(t, "revision", s.revision(), start)
}

func TestNewNamesAreAllowedWithAWarning(t *testing.T) {
	s := newSite(t, setup{})
	s.post("root", "changes", `{"add":[["p","editor","*","comic","edit"]],"accept_new_names":true}`).is(http.StatusOK, `did you mean \"Edit\"`)
	s.change("root", change{add: "g, user:8, editr, comic:1"}).is(http.StatusOK, `did you mean \"editor\"`)
	s.change("root", change{add: "g, user:8, team:day, *"}).is(http.StatusOK, "holds nothing yet")
	fresh := read[editor.Outcome](s.change("root", change{add: "g, user:Alice, letterer, *\ng, user:alice, letterer, *\np, letterer, *, balloon, Fill"}))
	same(t, "warnings about a role that the change defines", fresh.Warnings, nil)
	same(t, "rows", fresh.AddedCount, 3)
}

func TestAPatternThatIsNoneDrawsAWarning(t *testing.T) {
	s := newSite(t, setup{})
	for _, caller := range []string{"root", "chief"} {
		s.change(caller, change{add: "g, user:*, editor, comic:1", dryRun: true}).is(http.StatusOK, "matches only itself")
	}
	s.change("root", change{add: "p, boss, *, *, *"}).is(http.StatusOK, "matches only itself")
}

func TestAnExpectedRevisionTurnsAConcurrentEditInto409(t *testing.T) {
	s := newSite(t, setup{})
	body := fmt.Sprintf(`{"add":[["g","user:8","editor","comic:1"]],"expected_revision":%d}`, s.revision())
	undo := fmt.Sprintf(`{"expected_revision":%d}`, s.revision())
	file := fmt.Sprintf("import?expected_revision=%d", s.revision())
	s.post("chief", "changes", body).is(http.StatusOK)
	s.post("chief", "changes", body).is(http.StatusConflict, "changed")
	s.post("chief", fmt.Sprintf("history/%d/undo", s.revision()), undo).is(http.StatusConflict, "changed")
	s.post("chief", file, "g, user:9, editor, comic:1").is(http.StatusConflict, "changed")
}

func TestStaleAndBadRowsCanAlwaysBeRemoved(t *testing.T) {
	s := newSite(t, setup{})
	s.sql("INSERT INTO casbin_rule (ptype, v0, v1, v2, v3) VALUES " +
		"('g', 'user:bad', 'editor', 'comic:999', ''), ('g', 'user:bad', 'editor', 'novel:1', ''), " +
		"('g', 'user:bad', 'editor', 'episode:11', ''), ('g', 'user:bad', NULL, 'comic:1', NULL), " +
		"('', 'user:bad', 'editor', 'comic:1', ''), ('g', 'user:bad', 'editor', 'comic:1', 'extra'), " +
		"('g', 'user:bad', CAST(x'ff0a' AS TEXT), '', ''), ('g', 'user:bad', '" + strings.Repeat("r", 300) + "', 'comic:998', '')")
	must(t, s.authz.Compare(t.Context()))
	same(t, "what the chief sees of them", s.rows("chief", "subject=user:bad"), nil)
	s.post("chief", "changes", `{"remove":[["g","user:bad","","comic:1"]]}`).is(http.StatusBadRequest)
	s.post("root", "changes", `{"remove":[["g","user:bad","","comic:1"],["g","user:bad","editor","comic:999"]],"dry_run":true}`).
		is(http.StatusOK, `"removed_count":2`)

	rows := read[editor.List[*editor.Row]](s.get("root", "rows?subject=user:bad")).Items
	for _, row := range rows {
		if row.Problem == "" || !row.Editable {
			t.Errorf("%+v", row)
		}
	}
	keys := each(rows[:7], func(row *editor.Row) string { return `"` + row.Key + `"` })
	s.post("root", "changes", `{"remove":["`+rows[7].Key+`"]}`).is(http.StatusOK)
	s.post("root", "changes", `{"remove":[`+strings.Join(keys, ",")+`]}`).is(http.StatusOK)
	same(t, "rows left", s.rows("root", "subject=user:bad"), nil)

	undone := read[editor.Outcome](s.post("root", fmt.Sprintf("history/%d/undo", s.revision()), ""))
	same(t, "stale rows brought back, and warnings", []int{undone.AddedCount, undone.WarningCount}, []int{3, 7})
}

func TestTheLastAdministratorStays(t *testing.T) {
	s := newSite(t, setup{})
	start := s.revision()
	for _, c := range []change{
		{remove: "g, user:root, chief, *"},
		{remove: "g, user:root, chief, *", dryRun: true},
		{remove: "p, chief, *, policy, Edit"},
		{remove: "g, user:root, chief, *", add: "g, team:empty, chief, *"},
		{remove: "g, user:root, chief, *", add: "g, user:root, chief, department:2"},
	} {
		s.change("root", c).is(http.StatusConflict, "no user")
	}
	s.post("root", fmt.Sprintf("history/%d/undo", start), "").is(http.StatusConflict, "no user")
	s.post("root", "import?replace=true", "p, chief, *, policy, Edit").is(http.StatusConflict, "no user")
	same(t, "revision", s.revision(), start)
	s.change("root", change{remove: "g, user:root, chief, *", add: "g, team:night, chief, *"}).is(http.StatusOK)
}

func TestConcurrentChangesOnTwoInstancesCannotSlipPastTheRules(t *testing.T) {
	for _, dialect := range testdb.Dialects() {
		t.Run(dialect, func(t *testing.T) {
			url := testdb.URL(t, dialect)
			sites := []*site{newSite(t, setup{db: testdb.Open(t, url)}), newSite(t, setup{db: testdb.Open(t, url), existing: true})}
			users := []string{"root", "deputy"}
			for round := range 10 {
				sites[0].seed("g, user:root, chief, *\ng, user:deputy, chief, *")
				statuses := make([]int, 2)
				var both sync.WaitGroup
				for i, s := range sites {
					// In even rounds each resigns; in odd ones each dismisses the other.
					both.Go(func() {
						statuses[i] = s.change(users[i], change{remove: "g, user:" + users[(i+round)%2] + ", chief, *"}).status
					})
				}
				both.Wait()
				same(t, "statuses", []int{min(statuses[0], statuses[1]), max(statuses[0], statuses[1])},
					[]int{http.StatusOK, []int{http.StatusConflict, http.StatusForbidden}[round%2]})
			}
		})
	}
}
