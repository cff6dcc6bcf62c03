package admin_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/internal/editing/editor"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

const (
	inAWeek    = ", until=2300-01-08T00:00:00Z"
	inTwoWeeks = ", until=2300-01-15T00:00:00Z"
)

func TestAGrantIsGivenAnEndExtendedAndMadePermanent(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		const grant = "g, user:8, editor, comic:1"
		now, config := time.Date(2300, time.January, 1, 0, 0, 0, 0, time.UTC), sampleConfig()
		config.Now = func() time.Time { return now }
		s := newSite(t, setup{db: db, authz: config})
		stored := func() []string { return s.rows("chief", "subject=user:8") }

		given := read[editor.Outcome](s.change("chief", change{add: grant + ", until=2300-01-08T09:00:00+09:00"}))
		same(t, "end", *given.Added[0].Until, now.AddDate(0, 0, 7))
		same(t, "listed", stored(), []string{grant + inAWeek})
		same(t, "written back as listed", read[editor.Outcome](s.change("chief", change{add: stored()[0]})).Changed, false)

		longer := read[editor.Outcome](s.change("chief", change{add: grant + inTwoWeeks, dryRun: true}))
		same(t, "rows", [][]string{lines(longer.Removed), lines(longer.Added), longer.Warnings}, [][]string{{grant + inAWeek}, {grant + inTwoWeeks}, nil})
		same(t, "effects today", effects(longer), nil)
		later := longer.Preview.Later[0]
		same(t, "from", later.From, now.AddDate(0, 0, 7))
		same(t, "effects then", effects(editor.Outcome{Preview: &editor.Preview{Effects: later.Effects}}), []string{"user:8 in <b>Ninja</b>: +comic,Watch +episode,Edit"})
		s.post("chief", "changes", `{"add": [["g", "user:8", "editor", "comic:1", {"until": "2300-01-15T00:00:00Z"}]]}`).is(http.StatusOK)

		permanent := read[editor.Outcome](s.change("chief", change{add: grant}))
		same(t, "permanent", stored(), []string{grant})
		s.post("chief", fmt.Sprintf("history/%d/undo", permanent.Revision), "").is(http.StatusOK, "has no end now")
		same(t, "undone", stored(), []string{grant + inTwoWeeks})
		file := s.get("chief", "export").body

		now = now.AddDate(0, 0, 14)
		same(t, "allowed at its end", s.may("user:8", "episode:11", "episode", "Edit"), false)
		same(t, "ended", read[editor.List[*editor.Row]](s.get("chief", "rows?subject=user:8")).Items[0].Ended, true)
		s.change("chief", change{remove: grant + inAWeek}).is(http.StatusOK, `"removed_count":1`)
		s.post("chief", "import", file).is(http.StatusOK, "so it gives nothing")
		same(t, "imported", stored(), []string{grant + inTwoWeeks})
	})
}

func TestUndoingAChangeOfEndDoesNotReviveARevokedGrant(t *testing.T) {
	s := newSite(t, setup{})
	const grant = "g, user:8, editor, comic:1"
	s.change("chief", change{add: grant}).is(http.StatusOK)
	shortened := read[editor.Outcome](s.change("chief", change{add: grant + inAWeek}))
	s.change("chief", change{remove: grant}).is(http.StatusOK)
	s.post("chief", fmt.Sprintf("history/%d/undo", shortened.Revision), "").is(http.StatusOK, `"changed":false`, "changed or revoked since")
	same(t, "rows", s.rows("chief", "subject=user:8"), nil)
}

func TestABadEndIsRefused(t *testing.T) {
	s := newSite(t, setup{})
	const grant = "g, user:8, editor, comic:1"
	for add, cause := range map[string]string{
		grant + ", until=2001-01-01T00:00:00Z":                    "passed",
		grant + ", until=0001-01-01T00:00:00Z":                    "not a time",
		grant + ", until=2300-01-08":                              "not a time",
		grant + ", until=":                                        "not a time",
		grant + inAWeek + inTwoWeeks:                              "3 values",
		grant + inAWeek + "\n" + grant:                            "two different ends",
		"p, editor, *, comic, Edit" + inAWeek:                     "only a grant can end",
		"g, user:8, \x7f, comic:1, 2300-01-08T00:00:00Z editor":   "control character",
		"g, user:8, " + strings.Repeat("r", 90) + ", *" + inAWeek: "the limit is 79",
	} {
		s.change("root", change{add: add}).is(http.StatusBadRequest, cause)
	}
	same(t, "rows", s.rows("root", "subject=user:8"), nil)
}

func TestARoleTooLongForAnEndKeepsItsGrantAndIsToldWhy(t *testing.T) {
	s := newSite(t, setup{})
	role := strings.Repeat("看", 80)
	grant := "g, user:8, " + role + ", comic:1"
	s.seed(grant)
	for language, cause := range map[string]string{"en": "cannot have an end", "ja": "期限を付けられません"} {
		body := `{"add": [["g", "user:8", "` + role + `", "comic:1", "until=2300-01-08T00:00:00Z"]]}`
		s.post("root", "changes?lang="+language, body).is(http.StatusBadRequest, cause, "80", "79")
		s.send("root", http.MethodPost, "import?lang="+language, grant+inAWeek, "Content-Type", "text/csv").is(http.StatusBadRequest, cause)
	}
	same(t, "rows", s.rows("root", "subject=user:8"), []string{grant})
}

func TestADeputyCannotOutlastThemselvesByUndoOrImport(t *testing.T) {
	s := newSite(t, setup{})
	s.change("root", change{add: "g, user:deputy, chief, department:1" + inAWeek}).is(http.StatusOK)
	s.change("deputy", change{remove: "g, user:7, editor, comic:1", dryRun: true}).is(http.StatusOK, "could not undo")
	s.change("deputy", change{remove: "g, user:7, editor, comic:1"}).is(http.StatusOK)
	s.post("deputy", fmt.Sprintf("history/%d/undo", s.revision()), "").is(http.StatusForbidden, "ends at 2300-01-08T00:00:00Z")
	s.post("deputy", "import", "g, user:deputy, chief, department:1").is(http.StatusForbidden, "line 1: your own right")
	s.post("deputy", "import", s.get("deputy", "export").body).is(http.StatusOK, `"changed":false`)
	s.post("deputy", "transfers", `{"from": "user:chief", "to": ["user:deputy"], "remove": true}`).is(http.StatusOK, `"changed":false`, "your own right")
	s.post("deputy", "transfers", `{"from": "user:chief", "to": ["user:9"], "until": "2300-01-08T00:00:00Z"}`).is(http.StatusOK, `"added_count":1`)
}
