package admin_test

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/editing/editor"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
)

const shiftPolicy = `
	p, nurse, *, chart, Read
	p, head, *, policy, Watch
	p, head, *, policy, Edit
	g, head, nurse, *
	g, user:root, head, *`

// shiftSite has its grants in tables with windows: users and crews on wards, and users in crews.
type shiftSite struct {
	*site
	now time.Time
}

func newShiftSite(t *testing.T, db *gorm.DB, columnType string, now time.Time) *shiftSite {
	window := fmt.Sprintf("starts_at %s, ends_at %[1]s)", columnType)
	(&site{t: t, db: db}).sql(
		"CREATE TABLE wards (id BIGINT PRIMARY KEY)", "INSERT INTO wards VALUES (1), (2)",
		"CREATE TABLE postings (user_id BIGINT, ward_id BIGINT, "+window,
		"CREATE TABLE crews (user_id BIGINT, crew_id BIGINT, "+window,
		"CREATE TABLE rotas (crew_id BIGINT, ward_id BIGINT, "+window)
	s, ward := &shiftSite{now: now}, matcher.Domain[int64]("ward", "wards")
	s.site = newSite(t, setup{db: db, existing: true, authz: &sekisho.Config{
		Now:        func() time.Time { return s.now },
		Operations: []sekisho.AnyOperation{sekisho.Define("chart.read", ward).Needs("chart", "Read")},
		TableGrants: []matcher.TableGrant{
			matcher.Table("postings").User("user_id").On(ward, "ward_id").Role("head").From("starts_at").Until("ends_at"),
			matcher.Table("crews").User("user_id").RoleFrom("crew_id", "crew:").From("starts_at").Until("ends_at"),
			matcher.Table("rotas").SubjectFrom("crew_id", "crew:").On(ward, "ward_id").Role("head").From("starts_at").Until("ends_at"),
		},
	}}).seeded(shiftPolicy)
	return s
}

// wantChecksToStop demands that a user may read in ward 1 up to an end, and not then.
func (s *shiftSite) wantChecksToStop(user string, end time.Time) {
	s.t.Helper()
	defer func(now time.Time) { s.now = now }(s.now)
	for _, s.now = range []time.Time{end.Add(-time.Nanosecond), end} {
		if got := s.may(user, "ward:1", "chart", "Read"); got != s.now.Before(end) {
			s.t.Errorf("the review says that %s ends at %v, but a check at %v gives %v", user, end, s.now, got)
		}
	}
}

// handOn has a user give a role in ward 1 until some time, or for good if that is zero.
func (s *shiftSite) handOn(user string, end time.Time) reply {
	s.t.Helper()
	row := "g, user:99, nurse, ward:1"
	if !end.IsZero() {
		row += ", until=" + end.Format(time.RFC3339)
	}
	return s.change(strings.TrimPrefix(user, "user:"), change{add: row, dryRun: true})
}

// ends returns the end on each user's only line in ward 1, which is zero for none.
func (s *shiftSite) ends() map[string]time.Time {
	s.t.Helper()
	ends := map[string]time.Time{}
	for _, line := range read[editor.Access](s.get("root", "access?domain=ward:1")).Items {
		if ends[line.Holder.Name] = (time.Time{}); line.Until != nil {
			ends[line.Holder.Name] = *line.Until
		}
	}
	delete(ends, "user:root")
	return ends
}

func TestAReviewShowsTheInstantAtWhichAWindowCloses(t *testing.T) {
	newYork, err := time.LoadLocation("America/New_York")
	must(t, err)
	// In 2030 New York skips 2:30 on 10 March, and has 1:30 twice on 3 November.
	times := []string{"2030-01-20 09:30:15.123456", "2030-07-01 00:00:00", "2030-03-10 02:30:00", "2030-03-10 03:30:00", "2030-11-03 01:30:00", "2030-11-03 02:00:00"}
	for dialect, c := range map[string]struct{ connections, types, odd, endless []string }{
		"sqlite": {
			connections: []string{""}, types: []string{"datetime", "text"}, endless: []string{"9999-12-31"},
			odd: []string{"2030-02-01", "2030-02-01T05:45:00.000000001+05:45", "2030-02-01 09:00:00.5 +0900 JST m=+0.1", "2030-02-01T00:00:00Z"},
		},
		"mysql": {
			connections: []string{"loc=America%2FNew_York", "loc=Europe%2FLondon&parseTime=false", "interpolateParams=true&time_zone=" + url.QueryEscape("'-03:30'")},
			types:       []string{"datetime(6)", "timestamp(3) NULL", "date"}, odd: []string{"2030-05-00", "2031-00-00"}, endless: []string{"9999-12-31"},
		},
		"postgres": {
			connections: []string{"TimeZone=Asia%2FTokyo", "TimeZone=Asia%2FTokyo&default_query_exec_mode=simple_protocol"},
			types:       []string{"timestamptz", "timestamp", "date"}, endless: []string{"9999-12-31", "infinity"},
		},
	} {
		for _, connection := range c.connections {
			for _, columnType := range c.types {
				t.Run(dialect+"/"+columnType+"/"+connection, func(t *testing.T) {
					address := testdb.URL(t, dialect)
					if dialect == "mysql" { // for the dates with a zero in them
						address += "?sql_mode=%27%27"
					}
					db := testdb.Open(t, strings.TrimSuffix(address+"&"+connection, "&"))
					db.NowFunc = func() time.Time { return time.Now().In(newYork) }
					s := newShiftSite(t, db, columnType, time.Date(2030, time.January, 1, 12, 0, 0, 0, time.FixedZone("", -11*3600)))
					ending, endless := slices.Concat(times, c.odd), c.endless
					if strings.HasPrefix(columnType, "timestamp(3)") { // which holds neither
						ending, endless = times, nil
					}
					s.expectWindows(ending, endless)
				})
			}
		}
	}
}

func (s *shiftSite) expectWindows(ending, endless []string) {
	post := func(user int, from, until string) {
		s.sql(strings.ReplaceAll(fmt.Sprintf("INSERT INTO postings VALUES (%d, 1, '%s', '%s')", user, from, until), "''", "NULL"))
	}
	for i, end := range ending {
		post(100+i, "", end)
	}
	for i, end := range append(endless, "") {
		post(200+i, "2029-01-01", end)
	}
	const renewed, notBegun = "user:1", 2
	post(1, "", "2030-02-01")
	post(1, "2030-02-01", "2030-08-01")
	post(1, "2030-08-02", "")
	post(notBegun, "2030-02-01", "")

	ends := s.ends()
	same(s.t, "lines", len(ends), len(ending)+len(endless)+2)
	for i, text := range ending {
		user := fmt.Sprint("user:", 100+i)
		if ends[user].IsZero() {
			s.t.Errorf("%s is shown as no end", text)
			continue
		}
		s.wantChecksToStop(user, ends[user])
	}
	for i := range len(endless) + 1 {
		same(s.t, "a time that is no end", ends[fmt.Sprint("user:", 200+i)], time.Time{})
	}
	s.wantChecksToStop(renewed, ends[renewed])
	same(s.t, "the month in which the renewal ends", ends[renewed].Add(48*time.Hour).Month(), time.August)

	s.handOn("user:101", ends["user:101"]).is(http.StatusOK)
	s.handOn("user:101", ends["user:101"].Add(time.Second)).is(http.StatusForbidden, "your own right")
	s.handOn("user:101", time.Time{}).is(http.StatusForbidden, "your own right")
	s.handOn("user:200", time.Time{}).is(http.StatusOK)

	s.now = time.Date(2030, time.November, 3, 6, 10, 0, 0, time.UTC) // the second 1:10 in New York
	if end, listed := s.ends()["user:104"]; listed {
		s.wantChecksToStop("user:104", end)
	}
}

func TestARightLastsAsLongAsItsLongestPathThroughTables(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		db.NowFunc = func() time.Time { return time.Now().UTC() }
		s := newShiftSite(t, db, map[string]string{"sqlite": "datetime", "mysql": "datetime", "postgres": "timestamptz"}[db.Name()], january(1))
		insert := func(table string, who, what, lastDay int) {
			var end *time.Time
			if lastDay > 0 {
				end = new(january(lastDay))
			}
			must(t, db.Exec("INSERT INTO "+table+" VALUES (?, ?, NULL, ?)", who, what, end).Error)
		}
		insert("rotas", 1, 1, 20)
		insert("crews", 1, 1, 5)  // leaves before the crew does
		insert("crews", 2, 1, 25) // stays for longer
		insert("crews", 3, 1, 0)
		insert("crews", 4, 1, 5) // twice a member
		insert("crews", 4, 1, 18)
		insert("crews", 5, 1, 5) // also by way of another crew
		insert("crews", 5, 2, 17)
		insert("crews", 6, 1, 5)  // also by a policy row that ends later
		insert("crews", 7, 1, 12) // or sooner
		insert("postings", 8, 1, 16)
		insert("postings", 8, 1, 6)
		s.seed("g, crew:2, crew:1, *")
		s.seedUntil("g, user:6, crew:1, *", january(19))
		s.seedUntil("g, user:7, crew:1, *", january(3))

		want := map[string]time.Time{}
		for user, day := range map[int]int{1: 5, 2: 20, 3: 20, 4: 18, 5: 17, 6: 19, 7: 12, 8: 16} {
			want[fmt.Sprint("user:", user)] = january(day)
		}
		same(t, "ends", s.ends(), want)
		for user, end := range want {
			s.wantChecksToStop(user, end)
			s.handOn(user, end).is(http.StatusOK)
			s.handOn(user, end.Add(time.Second)).is(http.StatusForbidden, "your own right")
		}

		soon := read[editor.Access](s.get("root", "access?domain=ward:1&show=ending"))
		same(t, "ending soon", each(soon.Items, func(line editor.AccessLine) string {
			return fmt.Sprint(line.Holder.Name, " ", line.Until.Day(), " ", line.Row.Until.Day(), " ", line.Row.Editable)
		}), []string{"user:1 5 20 false", "user:7 12 20 false"})
		same(t, "counted", soon.Counts.Ending, 2)
		for _, language := range []string{"en", "ja"} {
			s.get("root", "access/export?domain=ward:1&q=user:8&zone=Asia/Tokyo&lang="+language).is(http.StatusOK, "2300-01-16 09:00")
		}
	})
}

func TestAReviewEndsARolesOwnPermissionWithThePosting(t *testing.T) {
	s, _ := newHospital(t)
	s.sql("INSERT INTO postings VALUES (11, 1, 'nurse', NULL, '2300-01-09 00:00:00'), (12, 1, 'nurse', NULL, '2300-01-08 00:00:00')")
	s.seed("p, nurse, ward:3, bed, Move\ng, user:12, nurse, hospital:1")
	var lines []string
	for _, line := range read[editor.Access](s.get("head", "access?domain=hospital:1")).Items {
		if name, end := line.Holder.Name, "none"; name == "user:11" || name == "user:12" || name == "user:5" {
			if line.Until != nil {
				end = line.Until.Format(time.DateOnly)
			}
			lines = append(lines, fmt.Sprint(name, " ", line.Row.Domain.Name, " ", line.Row.Source != nil, " ", end))
		}
	}
	same(t, "holder, place, from a table, end", lines, []string{
		"user:5 ward:2 false none",
		"user:11 hospital:1 true 2300-01-09", "user:11 ward:3 false 2300-01-09",
		"user:12 hospital:1 false none", "user:12 hospital:1 true 2300-01-08", "user:12 ward:3 false none",
	})
}
