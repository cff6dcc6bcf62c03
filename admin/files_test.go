package admin_test

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"golang.org/x/text/encoding/japanese"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/editing/editor"
	"github.com/sekisho-go/sekisho/internal/editing/policyfile"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

func TestAnImportReadsAFileAsPeopleSaveIt(t *testing.T) {
	s := newSite(t, setup{})
	file, err := japanese.ShiftJIS.NewEncoder().String("g;user:山田;editor;comic:1\r\ng;user:山田;editor;comic:1\r\n")
	must(t, err)
	start := s.revision()
	dry := read[editor.Outcome](s.post("chief", "import?dry_run=true&encoding=shift_jis", file))
	same(t, "preview", effects(dry), []string{"user:山田 in <b>Ninja</b>: +comic,Watch +episode,Edit"})
	same(t, "rows, repeats and revisions", []int{dry.File.Rows, dry.File.Repeats, int(s.revision() - start)}, []int{1, 1, 0})
	s.post("chief", "import?reason=Spring", file).is(http.StatusOK)
	same(t, "rows", s.rows("root", "q=山田"), []string{"g, user:山田, editor, comic:1"})
	s.get("chief", "history?limit=1").is(http.StatusOK, "Spring")
}

func TestAnImportOnlyWarnsOfStaleRows(t *testing.T) {
	s := newSite(t, setup{})
	outcome := read[editor.Outcome](s.post("root", "import",
		"g, user:8, editor, comic:999\ng, user:8, editor, novel:1\np, editor, *, comic, edit\ng, user:8, user:7, *\ng, user:8, viewer, *"))
	same(t, "rows", outcome.AddedCount, 5)
	same(t, "warnings", each(outcome.Warnings, func(w string) string { return w[:6] }), []string{"line 1", "line 2", "line 3", "line 4"})
}

func TestABadImportChangesNothing(t *testing.T) {
	s := newSite(t, setup{})
	start := s.revision()
	const good = "g, user:8, editor, comic:1\n"
	s.post("root", "import", good+"g, user:8, , comic:1").is(http.StatusBadRequest, "line 2")
	s.post("root", "import", good+"g, "+strings.Repeat("u", 101)+", editor, comic:1").is(http.StatusBadRequest, "line 2")
	s.post("root", "import?replace=true", "# nothing\n").is(http.StatusBadRequest, "no rows")
	s.post("root", "import?dry_run", good).is(http.StatusBadRequest, "true or false")
	s.post("root", "import?dryrun=true", good).is(http.StatusBadRequest, "dryrun")
	s.post("root", "import?encoding=ebcdic", good).is(http.StatusBadRequest, "ebcdic")
	s.send("root", http.MethodPost, "import", good, "Content-Type", "multipart/form-data; boundary=x").is(http.StatusBadRequest, "--data-binary")
	s.post("chief", "import", good+"g, user:8, editor, comic:2").is(http.StatusForbidden, "line 2")
	s.post("chief", "import?replace=true", good).is(http.StatusForbidden, "in *")
	s.post("chief", "import?replace=true&dry_run=true", good).is(http.StatusForbidden, "in *")

	huge := httptest.NewRequest(http.MethodPost, "/admin/api/import", strings.NewReader(good))
	huge.Header.Set("X-User", "root")
	huge.ContentLength = policyfile.MaxBytes + 1
	recorder := httptest.NewRecorder()
	s.engine.ServeHTTP(recorder, huge)
	same(t, "status of a huge file", recorder.Code, http.StatusRequestEntityTooLarge)
	same(t, "revision", s.revision(), start)
}

func TestAReplaceShowsWhatGoesAndAnExportBringsItBack(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		s := newSite(t, setup{db: db})
		s.seed("g, =cmd|' /C calc'!A0, viewer, comic:1")
		rows, export := s.rows("root", ""), s.get("root", "export").is(http.StatusOK)
		same(t, "disposition", export.header.Get("Content-Disposition"), `attachment; filename="policy.csv"`)
		sheet := s.get("root", "export?format=spreadsheet").is(http.StatusOK).body
		if strings.Contains(sheet, ",=") || strings.Contains(sheet, `,"=`) {
			t.Errorf("a formula: %s", sheet)
		}

		const minimal = "p, chief, *, policy, Watch\np, chief, *, policy, Edit\ng, user:root, chief, *"
		dry := read[editor.Outcome](s.post("root", "import?replace=true&dry_run=true", minimal))
		same(t, "rows that go", []int{len(dry.Removed), dry.AddedCount}, []int{len(rows) - 3, 0})
		for _, file := range []string{export.body, sheet} {
			s.post("root", "import?replace=true", minimal).is(http.StatusOK)
			same(t, "after the replace", s.rows("root", ""), strings.Split(minimal, "\n"))
			s.post("root", "import?replace=true", file).is(http.StatusOK)
			same(t, "after importing the export", s.rows("root", ""), rows)
		}
	})
}

func TestAChiefCanImportTheirOwnExportWithMoreRows(t *testing.T) {
	s := newSite(t, setup{})
	s.seed("g, user:8, guest, comic:1") // which the chief could not have added
	export := s.get("chief", "export").is(http.StatusOK).body
	outcome := read[editor.Outcome](s.post("chief", "import", export+"g, user:9, viewer, comic:3\n"))
	same(t, "added", lines(outcome.Added), []string{"g, user:9, viewer, comic:3"})
	s.change("root", change{remove: "g, user:8, guest, comic:1"}).is(http.StatusOK)
	s.post("chief", "import", export).is(http.StatusForbidden, "guest")
}

func TestAnImportFollowsAHeaderAndDropsNoColumnInSilence(t *testing.T) {
	s := newSite(t, setup{})
	for _, user := range []string{"root", "chief"} {
		s.post(user, "import", "ptype,v0,v1,v2,starts\ng,user:80,viewer,comic:1,2027-01-01").is(http.StatusBadRequest, "starts")
		s.post(user, "import", "type,Rolle,Benutzer,Bereich\ng,viewer,user:80,comic:1").is(http.StatusBadRequest, "Rolle")
		dry := read[editor.Outcome](s.post(user, "import?dry_run=true", "type,role,user,domain,notes\ng,viewer,user:80,comic:1,new"))
		same(t, "added", lines(dry.Added), []string{"g, user:80, viewer, comic:1"})
		same(t, "warnings", dry.Warnings, []string{`the column "notes" is no part of a row, and was passed over`})
	}
}

func TestSwappedValuesAreToldWithTheLikelyRow(t *testing.T) {
	s := newSite(t, setup{})
	s.change("root", change{add: "g, viewer, user:8, *"}).is(http.StatusBadRequest, "[g, user:8, viewer, *]")
	s.change("root", change{add: "p, viewer, *, Edit, episode"}).is(http.StatusOK, "[p, viewer, *, episode, Edit]")
	const file = "g, viewer, user:8, *\ng, user:8, comic:1, editor"
	for _, path := range []string{"import?dry_run=true", "import"} {
		s.post("root", path, file).is(http.StatusOK, "[g, user:8, viewer, *]", "[g, user:8, editor, comic:1]")
	}
	s.get("root", "lint").is(http.StatusOK, "person-as-role", "swapped-values")
}

func TestAPersonAsARoleDrawsAWarningUnderAnotherModel(t *testing.T) {
	config := sampleConfig()
	config.Model = strings.Replace(sekisho.DefaultModel(), "m = ", `m = r.sub != "nobody" && `, 1)
	s := newSite(t, setup{authz: config})
	s.post("root", "import?dry_run=true", "g, viewer, user:8, *").is(http.StatusOK, "is a person")
	s.change("root", change{add: "g, viewer, user:8, *"}).is(http.StatusOK, "is a person")
}
