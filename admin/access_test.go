package admin_test

import (
	"cmp"
	"context"
	"encoding/csv"
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/admin"
	"github.com/sekisho-go/sekisho/internal/editing/editor"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
)

// seedUntil adds one grant with an end, which may be past.
func (s *site) seedUntil(line string, end time.Time) {
	s.t.Helper()
	row, err := adapter.NewRow(fields(line)[0]...)
	must(s.t, err)
	_, err = s.authz.Adapter().Apply(s.t.Context(), adapter.Change{Add: []adapter.Row{row.Until(end)}, Author: "user:chief"})
	must(s.t, err)
}

func inDays(days int) time.Time {
	return time.Now().Add(time.Duration(days) * 24 * time.Hour).Truncate(time.Second)
}

// review spells each line as "user:5 editor comic:1 via team:night by user:chief for 3d".
func (s *site) review(user, query string) []string {
	s.t.Helper()
	return each(read[editor.Access](s.get(user, "access?"+query)).Items, func(line editor.AccessLine) string {
		text := line.Holder.Name
		if row := line.Row; row == nil {
			text += fmt.Sprint(" ", line.Permissions)
		} else {
			text += " " + cmp.Or(row.Role, &editor.Name{Name: row.Object}).Name + " " + row.Domain.Name
			if row.Subject.Name != line.Holder.Name {
				text += " via " + row.Subject.Name
			}
			if row.Source != nil {
				text += " in " + row.Source.Table
			}
		}
		if origin := line.Granted; origin != nil && origin.Outside {
			text += " from outside"
		} else if origin != nil && origin.By.Name != "" {
			text += " by " + origin.By.Name
		}
		if line.Until != nil {
			text += fmt.Sprintf(" for %.0fd", time.Until(*line.Until).Hours()/24)
		}
		return text
	})
}

func TestAReviewListsEveryoneWithARightInADepartment(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		s := newSite(t, setup{db: db})
		s.seed(`g, user:4, team:night, *
			g, user:4, team:day, *
			g, team:day, editor, comic:2
			g, team:all, viewer, *
			g, user:9, team:all, *
			g, user:10, letterer, *
			p, letterer, comic:3, cover, Edit
			g, lead, editor, *
			g, user:11, lead, department:1
			g, team:empty, viewer, comic:1`)
		s.change("chief", change{add: "g, team:night, editor, comic:3"}).is(http.StatusOK)
		s.seedUntil("g, user:4, team:night, *", inDays(3))
		s.seedUntil("g, user:20, viewer, comic:1", inDays(30))
		s.seedUntil("g, user:21, viewer, comic:1", inDays(-1))
		s.seedUntil("g, user:22, viewer, *", inDays(-1))
		s.sql("INSERT INTO casbin_rule (ptype, v0, v1, v2, v3, v4, v5) VALUES ('g', 'user:30', 'viewer', 'comic:3', '', '', '')")
		_, err := s.authz.Adapter().Compare(t.Context())
		must(t, err)

		same(t, "for the chief", s.review("chief", ""), []string{
			"user:4 editor comic:3 via team:night by user:chief for 3d",
			"user:5 editor comic:3 via team:night by user:chief",
			"user:7 editor comic:1",
			"user:9 [{comic Watch}]",
			"user:10 cover comic:3 via letterer",
			"user:11 lead department:1",
			"user:20 viewer comic:1 by user:chief for 30d",
			"user:21 viewer comic:1 by user:chief for -1d",
			"user:30 viewer comic:3 from outside",
			"user:chief chief department:1",
			"user:root [{comic Watch} {episode Edit} {policy Edit} {policy Watch}]",
			"team:empty viewer comic:1",
		})
		same(t, "from above, for root", s.review("root", "domain=department:1&q=team:all"), []string{"user:9 viewer * via team:all"})
		same(t, "a search finds no unseen row", s.review("chief", "q=team:all"), nil)
		same(t, "by title", s.review("chief", "q=ｄｒａｆｔ&limit=1"), []string{"user:4 editor comic:3 via team:night by user:chief for 3d"})
		same(t, "ending", s.review("chief", "show=ending"), []string{"user:4 editor comic:3 via team:night by user:chief for 3d"})
		same(t, "ended", s.review("chief", "show=ended"), []string{"user:21 viewer comic:1 by user:chief for -1d"})
		same(t, "counts", read[editor.Access](s.get("chief", "access?q=nobody")).Counts,
			editor.AccessCounts{All: 12, People: 11, Ending: 1, Ended: 1, Others: new(5), Outsiders: new(0)})
		s.get("chief", "access?show=all").is(http.StatusBadRequest, "show")

		_, err = s.authz.Adapter().Prune(t.Context(), time.Now().Add(time.Hour))
		must(t, err)
		same(t, "after pruning", s.review("chief", "q=user:20"), []string{"user:20 viewer comic:1 for 30d"})
	})
}

func TestAReviewHasTheGrantsInTables(t *testing.T) {
	db := testdb.SQLite(t)
	for _, statement := range []string{
		"CREATE TABLE staff (comic_id BIGINT, user_id BIGINT)", "INSERT INTO staff VALUES (1, 40), (2, 41)",
		"CREATE TABLE teams (team VARCHAR(20), user_id BIGINT)", "INSERT INTO teams VALUES ('night', 42), ('day', 43)",
	} {
		must(t, db.Exec(statement).Error)
	}
	department := matcher.Domain[int64]("department", "departments")
	comic := matcher.Domain[int64]("comic", "comics").In(department, "department_id")
	s := newSite(t, setup{db: db, authz: &sekisho.Config{Kinds: []matcher.AnyKind{department, comic}, SignedIn: "staff", TableGrants: []matcher.TableGrant{
		matcher.Table("staff").User("user_id").On(comic, "comic_id").Role("editor"),
		matcher.Table("teams").User("user_id").RoleFrom("team", "team:"),
	}}})
	s.seed("g, team:night, viewer, comic:3\ng, team:day, viewer, comic:2\np, staff, *, cover, Watch")
	same(t, "lines", s.review("chief", "")[:4], []string{
		"user:5 viewer comic:3 via team:night", "user:7 editor comic:1", "user:40 editor comic:1 in staff", "user:42 viewer comic:3 via team:night",
	})
	same(t, "after the chief and root", s.review("chief", "offset=6"), []string{"staff [{cover Watch}]"})
}

func TestAMovedComicsNewChiefIsShownWhatOthersGranted(t *testing.T) {
	s := newSite(t, setup{})
	s.seed("g, user:other, chief, department:2")
	s.change("other", change{add: "g, user:50, editor, comic:2"}).is(http.StatusOK)
	s.change("root", change{add: "g, user:51, editor, comic:2"}).is(http.StatusOK)
	s.change("chief", change{add: "g, user:52, editor, comic:1"}).is(http.StatusOK)
	same(t, "before", s.review("root", "show=outsiders"), nil)

	s.sql("UPDATE comics SET department_id = 1 WHERE id = 2")
	for _, user := range []string{"chief", "root"} {
		same(t, "by outsiders", s.review(user, "show=outsiders"), []string{"user:50 editor comic:2 by user:other"})
	}
	same(t, "by others", s.review("chief", "show=others"), []string{
		"user:7 editor comic:1", "user:50 editor comic:2 by user:other", "user:51 editor comic:2 by user:root", "user:secret editor comic:2",
	})
	s.get("chief", "people?domain=comic:2").is(http.StatusOK, `"outsider":true`)
}

func TestAReviewIsExportedAsTextForASpreadsheet(t *testing.T) {
	names := map[sekisho.Subject]string{"user:7": "=HYPERLINK(\"x\")", "user:8": "佐藤,\n@SUM(1)", "user:chief": "007"}
	s := newSite(t, setup{admin: admin.Config{
		LookupNames: func(context.Context, sekisho.Subject, []sekisho.Subject) (map[sekisho.Subject]string, error) {
			return names, nil
		},
		Labels: map[string]admin.Labels{"ja": {Kinds: map[string]admin.Label{"comic": {Name: "作品"}}, Roles: map[string]admin.Label{"viewer": {Name: "閲覧者"}}}},
	}})
	s.sql("UPDATE comics SET title = '20世紀の関所' WHERE id = 1", "UPDATE comics SET title = '＋アニマ' WHERE id = 3")
	s.seedUntil("g, user:8, viewer, comic:3", time.Date(2100, 1, 6, 15, 0, 0, 0, time.UTC))

	body, marked := strings.CutPrefix(s.get("chief", "access/export?lang=ja&zone=Asia/Tokyo").is(http.StatusOK).body, "\ufeff")
	same(t, "a byte order mark and CRLF", marked && strings.HasSuffix(body, "\r\n"), true)
	table, err := csv.NewReader(strings.NewReader(body)).ReadAll()
	must(t, err)
	same(t, "headings", table[0], strings.Fields("名前 ユーザーID 種類 範囲 範囲のID 役割 経由するグループ 付与者 付与日時（Asia/Tokyo） 期限（Asia/Tokyo） 備考"))
	same(t, "names, by name", each(table[1:], func(line []string) string { return line[0] }), []string{"'007", "'=HYPERLINK(\"x\")", "佐藤,' @SUM(1)", "user:root"})
	same(t, "a title that starts with a digit", table[2][3], "20世紀の関所")
	granted, err := time.ParseInLocation("2006-01-02 15:04", table[3][8], time.FixedZone("", 9*3600))
	must(t, err)
	same(t, "granted just now", time.Since(granted).Abs() < time.Hour, true)
	table[3][8] = ""
	same(t, "a line", table[3][1:], []string{"user:8", "作品", "'＋アニマ", "comic:3", "閲覧者", "", "'007", "", "2100-01-07 00:00", ""})
	same(t, "from above", table[4][3], "上位の範囲")
	for _, zone := range []string{"Mars/Base", "Local", "../etc/passwd"} {
		s.get("chief", "access/export?zone="+zone).is(http.StatusBadRequest, "zone")
	}
}

func TestARowThatOnlyChangesItsPlaceKeepsItsAuthor(t *testing.T) {
	s := newSite(t, setup{})
	s.change("chief", change{add: "g, user:8, viewer, comic:1\ng, user:9, viewer, comic:1"}).is(http.StatusOK)
	s.sql("UPDATE casbin_rule SET id = id + 100 WHERE v0 = 'user:8'")
	_, err := s.authz.Adapter().Compare(t.Context())
	must(t, err)
	same(t, "after a new ID", s.review("chief", "q=user:8"), []string{"user:8 viewer comic:1 by user:chief"})

	s.post("root", "import?replace=true", samplePolicy+"\ng, user:8, viewer, comic:1\ng, user:9, viewer, comic:1").is(http.StatusOK)
	same(t, "after a new order", s.review("chief", "q=viewer"), []string{"user:8 viewer comic:1 by user:chief", "user:9 viewer comic:1 by user:chief"})

	s.change("root", change{remove: "g, user:8, viewer, comic:1"}).is(http.StatusOK)
	s.change("root", change{add: "g, user:8, viewer, comic:1"}).is(http.StatusOK)
	same(t, "granted anew", s.review("chief", "q=user:8"), []string{"user:8 viewer comic:1 by user:root"})
}
