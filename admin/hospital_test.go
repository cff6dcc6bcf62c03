package admin_test

import (
	"context"
	"fmt"
	"net/http"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/admin"
	"github.com/sekisho-go/sekisho/internal/editing/editor"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
)

// The head runs hospital 1, with wards 1 to 30. The locum does so by the table of postings, until 10 January.
const hospitalPolicy = `
	p, nurse, *, chart, Read
	p, doctor, *, chart, Write
	p, head, *, policy, Watch
	p, head, *, policy, Edit
	g, doctor, nurse, *
	g, head, doctor, *
	g, user:root, head, *
	g, user:head, head, hospital:1
	g, user:7, doctor, ward:1
	g, crew:night, nurse, ward:2`

func january(day int) time.Time { return time.Date(2300, time.January, day, 0, 0, 0, 0, time.UTC) }

func until(day int) string { return ", until=" + january(day).Format(time.RFC3339) }

// newHospital has its clock at 1 January, until the test moves it.
func newHospital(t *testing.T) (s *site, now *time.Time) {
	db, now := testdb.SQLite(t), new(january(1))
	(&site{t: t, db: db}).sql(
		"CREATE TABLE hospitals (id INTEGER PRIMARY KEY, name TEXT)",
		"CREATE TABLE wards (id INTEGER PRIMARY KEY, hospital_id INTEGER, name TEXT)",
		"CREATE TABLE patients (id INTEGER PRIMARY KEY, ward_id INTEGER, name TEXT, doctor_id INTEGER)",
		"CREATE TABLE postings (user_id INTEGER, hospital_id INTEGER, post TEXT, starts_at DATETIME, ends_at DATETIME)",
		"CREATE TABLE crews (user_id INTEGER, crew TEXT)",
		"INSERT INTO hospitals VALUES (1, 'North'), (2, 'South')",
		"WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 30) INSERT INTO wards SELECT i, 1, 'Ward ' || i FROM n",
		"INSERT INTO patients VALUES (1, 1, 'Abe', 8)",
		"INSERT INTO crews VALUES (5, 'night'), (7, 'night')")
	must(t, db.Exec("INSERT INTO postings VALUES (100, 1, 'head', NULL, ?)", january(10)).Error)
	hospital := matcher.Domain[int64]("hospital", "hospitals").Label("name")
	ward := matcher.Domain[int64]("ward", "wards").In(hospital, "hospital_id").Label("name")
	patient := matcher.Resource[int64]("patient", "patients").In(ward, "ward_id").Label("name")
	return newSite(t, setup{db: db, existing: true, authz: &sekisho.Config{
		Now:        func() time.Time { return *now },
		Operations: []sekisho.AnyOperation{sekisho.Define("chart.read", patient).Needs("chart", "Read"), sekisho.Define("chart.write", patient).Needs("chart", "Write")},
		TableGrants: []matcher.TableGrant{
			matcher.Table("postings").User("user_id").On(hospital, "hospital_id").RoleByValue("post", map[any]string{"head": "head", "nurse": "nurse"}).From("starts_at").Until("ends_at"),
			matcher.Table("crews").User("user_id").RoleFrom("crew", "crew:"),
			matcher.Table("patients").User("doctor_id").On(patient, "id").Role("doctor"),
		},
	}, admin: admin.Config{
		LookupNames: func(_ context.Context, _ sekisho.Subject, people []sekisho.Subject) (map[sekisho.Subject]string, error) {
			names := map[sekisho.Subject]string{}
			for _, person := range people {
				names[person] = "Dr " + strings.TrimPrefix(string(person), "user:")
			}
			return names, nil
		},
		Labels: map[string]admin.Labels{"ja": {Roles: map[string]admin.Label{"nurse": {Name: "看護師"}, "surgeon": {Name: "外科医"}}}},
	}}).seeded(hospitalPolicy), now
}

func (s *site) seeded(policy string) *site {
	s.seed(policy)
	return s
}

// onWards repeats a row, whose %d is a ward, and gives each another end if asked.
func onWards(row string, from, to int, ending bool) (rows string) {
	for ward := from; ward <= to; ward++ {
		if rows += "\n" + fmt.Sprintf(row, ward); ending {
			rows += until(ward + 1)
		}
	}
	return rows
}

func (s *site) undo(user string, revision int64) reply {
	s.t.Helper()
	return s.post(user, fmt.Sprintf("history/%d/undo", revision), "")
}

func TestNoAnswerDependsOnAnotherHospital(t *testing.T) {
	const ours = "g, user:7, nurse, ward:3, until=2300-01-05T00:00:00Z\ng, user:7, porter, ward:4\ng, user:9, nurse, ward:1\ng, user:9, crew:day, *\n"
	quiet, _ := newHospital(t)
	quiet.change("root", change{add: ours + "g, user:x, nurse, hospital:2", reason: "April"}).is(http.StatusOK)
	busy, _ := newHospital(t)
	busy.sql("WITH RECURSIVE n(i) AS (SELECT 41 UNION ALL SELECT i + 1 FROM n WHERE i < 50) INSERT INTO wards SELECT i, 2, 'Ward 1 South ' || i FROM n",
		"INSERT INTO patients VALUES (2, 41, 'Abe', 7), (3, 42, 'Ward', 9)", "INSERT INTO crews VALUES (7, 'south'), (66, 'south')",
		"INSERT INTO postings VALUES (7, 2, 'head', NULL, NULL), (67, 2, 'nurse', NULL, NULL)")
	busy.change("root", change{reason: "May", add: ours + `g, crew:south, doctor, hospital:2
		g, crew:night, doctor, ward:41
		g, crew:day, doctor, ward:41
		g, user:68, crew:night, hospital:2
		g, user:69, theatre, ward:41
		p, porter, ward:41, bed, Move
		p, surgeon, hospital:2, chart, Cut
		p, nurse, hospital:2, chart, Cut
		p, user:7, ward:42, chart, Cut` + onWards("g, user:7, surgeon, ward:%d", 41, 50, true) + onWards("g, user:9, nurse, ward:%d", 41, 50, true)}).is(http.StatusOK)

	wallClock := regexp.MustCompile(`\b2[01]\d\d-\d\d-\d\d[T ][\d:.]+`)
	ask := func(user, path, body string) {
		answers := each([]*site{quiet, busy}, func(s *site) string {
			method := http.MethodGet
			if body != "" {
				method = http.MethodPost
			}
			return wallClock.ReplaceAllString(s.send(user, method, path, body).body, "")
		})
		same(t, user+" asks "+path+body, answers[1], answers[0])
	}
	for _, user := range []string{"head", "100"} {
		for path := range strings.FieldsSeq(`me? vocabulary? lint? roles? export? rows? rows?q=South rows?subject=user:7 rows?role=doctor rights?subject=user:7 rights?subject=crew:night
			access? access?q=South access?q=Abe access?show=ending access?show=others access?show=outsiders access?domain=ward:2 access?domain=ward:41 access/export?
			history? history?domain=hospital:1&within=true history?domain=hospital:2&within=true history?domain=*&within=true history?subject=user:69
			people?domain=hospital:1&within=true people?domain=ward:2 who?operation=chart.read&target=ward:2 who?operation=chart.write&target=patient:1
			who?operation=chart.read&target=patient:2 who?object=chart&action=Cut&target=hospital:1 explain?subject=user:7&operation=chart.write&target=ward:2
			pick/things?kind=patient&q=Ward+1 pick/things?kind=patient&q=South+Abe pick/domains?q=South pick/subjects? pick/subjects?q=6 pick/roles? pick/roles?q=外科&domain=ward:1`) {
			ask(user, path+"&lang=ja", "")
		}
		for _, row := range []string{`"crew:night", "doctor"`, `"theatre", "nurse"`, `"surgeon", "nurse"`, `"user:7", "surgeon"`, `"user:9", "doctor"`} {
			ask(user, "changes?lang=ja", `{"dry_run": true, "add": [["g", `+row+`, "hospital:1", "until=2300-01-09T00:00:00Z"]]}`)
		}
		for _, transfer := range []string{`"user:7", "remove": true`, `"user:7", "to": ["user:9"], "remove": true`, `"user:9", "remove": true`, `"crew:night", "to": ["user:9"]`} {
			ask(user, "transfers?lang=ja", `{"dry_run": true, "from": `+transfer+"}")
		}
		ask(user, "history/2/undo", `{"dry_run": true}`)
	}
}

func TestSomeoneOnAPostingHandsNothingOnForLonger(t *testing.T) {
	s, now := newHospital(t)
	s.change("100", change{add: "g, user:100, head, hospital:1" + until(10) + "\ng, user:101, head, hospital:1" + until(10)}).is(http.StatusOK)
	for _, user := range []string{"100", "101"} {
		for _, row := range []string{
			"g, user:100, head, hospital:1" + until(11), "g, user:101, head, hospital:1", "g, crew:night, head, ward:1", "g, nurse, head, ward:1", "p, nurse, ward:1, chart, Write",
		} {
			s.change(user, change{add: row}).is(http.StatusForbidden, "your own right")
			s.post(user, "import", row).is(http.StatusForbidden, "your own right")
		}
		s.post(user, "transfers", `{"from": "user:head", "to": ["user:100", "user:101"], "remove": true}`).is(http.StatusOK, `"changed":false`)
	}
	shortened := read[editor.Outcome](s.change("101", change{add: "g, user:head, head, hospital:1" + until(20)}))
	s.undo("100", shortened.Revision).is(http.StatusForbidden, "your own right")
	s.post("100", "transfers", `{"from": "user:head", "to": ["user:100"], "until": "2300-01-15T00:00:00Z"}`).is(http.StatusOK, `"changed":false`)
	*now = january(10)
	for _, user := range []string{"100", "101"} {
		s.get(user, "rows").is(http.StatusForbidden)
	}
}

func TestUndoOfARemovalTakesNothingAway(t *testing.T) {
	const grant = "g, user:9, nurse, ward:1"
	s, now := newHospital(t)
	s.change("head", change{add: grant + until(5)}).is(http.StatusOK)
	*now = january(6)
	tidied := read[editor.Outcome](s.change("head", change{remove: grant}))
	s.change("head", change{add: grant}).is(http.StatusOK)
	s.undo("head", tidied.Revision).is(http.StatusOK, `"changed":false`)
	same(t, "left", s.rows("head", "subject=user:9"), []string{grant})
}

func TestAnImportSaysWhenAnOldEndStopsAGrant(t *testing.T) {
	const grant = "g, user:9, nurse, ward:1"
	s, now := newHospital(t)
	s.change("head", change{add: grant + until(5)}).is(http.StatusOK)
	file := s.get("head", "export?format=spreadsheet").body
	s.change("head", change{add: grant}).is(http.StatusOK)
	*now = january(6)
	s.post("head", "import?dry_run=true", file).is(http.StatusOK, "in force now")
}

func TestAnImportSaysWhenItMakesAGrantPermanent(t *testing.T) {
	const grant = "g, user:9, nurse, ward:1"
	s, _ := newHospital(t)
	s.change("head", change{add: grant + until(5)}).is(http.StatusOK)
	s.post("head", "import?dry_run=true", grant).is(http.StatusOK, "makes it permanent")
	same(t, "by hand", read[editor.Outcome](s.change("head", change{add: grant})).Warnings, nil)
}

func TestAPreviewIsHeldToAllThatItShowedAndToNoMore(t *testing.T) {
	s, _ := newHospital(t)
	s.change("root", change{add: onWards("g, user:9, nurse, ward:%d", 1, 8, true) + onWards("g, crew:night, doctor, ward:%d", 3, 30, false)}).is(http.StatusOK)
	elsewhere := func() { s.seed(fmt.Sprintf("g, user:%d, nurse, hospital:2", 200+s.revision())) }
	for _, c := range []struct {
		name, path, body, dryQuery string
		meanwhile                  func()
		want                       int
	}{
		{"many ends", "changes", `"add": [["g", "user:9", "doctor", "hospital:1"]]`, "", elsewhere, http.StatusOK},
		{"many ends, and a new member", "changes", `"add": [["g", "user:9", "head", "hospital:1"], ["g", "crew:night", "head", "ward:1"]]`, "",
			func() { s.sql("INSERT INTO crews VALUES (6, 'night')") }, http.StatusConflict},
		{"more to leave out", "transfers", `"from": "user:7", "to": ["user:10"]`, "", func() { s.seed("g, user:7, porter, ward:1") }, http.StatusConflict},
		{"much that is kept", "transfers", `"from": "user:7", "remove": true`, "", elsewhere, http.StatusOK},
		{"another language", "changes", `"add": [["g", "nurse", "doctor", "ward:1"]]`, "?lang=ja", elsewhere, http.StatusOK},
	} {
		key := read[editor.Outcome](s.post("head", c.path+c.dryQuery, "{"+c.body+`, "dry_run": true}`)).PreviewKey
		c.meanwhile()
		same(t, c.name, s.post("head", c.path, fmt.Sprintf(`{%s, "expected_preview": %q}`, c.body, key)).status, c.want)
	}
}

func TestHandingOverGrantsThatEndHidesNothingLater(t *testing.T) {
	s, _ := newHospital(t)
	s.change("root", change{add: onWards("g, user:9, nurse, ward:%d", 1, 8, true) + "\ng, user:9, doctor, ward:9\ng, user:10, doctor, hospital:1" + until(20)}).is(http.StatusOK)
	preview := read[editor.Outcome](s.post("head", "transfers", `{"from": "user:9", "to": ["user:10"], "remove": true, "dry_run": true}`)).Preview
	same(t, "cut", preview.LaterCut, false)
	same(t, "later", each(preview.Later, func(l editor.Later) string {
		return fmt.Sprint(l.From.Day(), effects(editor.Outcome{Preview: &editor.Preview{Effects: l.Effects}}))
	}), []string{"20 [user:10 in Ward 9: +chart,Read +chart,Write]"})
}
