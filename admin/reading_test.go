package admin_test

import (
	"context"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/admin"
	"github.com/sekisho-go/sekisho/internal/editing/editor"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

func (s *site) holders(user, query string) []string {
	s.t.Helper()
	return each(read[editor.People](s.get(user, "people?"+query)).Items, func(h editor.Holder) string {
		return fmt.Sprint(h.Row.Subject.Name, " ", h.Row.Domain.Name, labels(h.Members))
	})
}

func TestAComicsPeopleAreOnlyThoseWithARightThere(t *testing.T) {
	s := newSite(t, setup{})
	s.seed("g, team:night, editor, comic:2")
	s.seedUntil("g, user:8, editor, department:1", inDays(-1))
	same(t, "comic 1", s.holders("root", "domain=comic:1"), []string{"user:7 comic:1[]", "user:chief department:1[]", "user:root *[]"})
	same(t, "comic 2", s.holders("root", "domain=comic:2"), []string{"team:night comic:2[user:5]", "user:secret comic:2[]", "user:5 *[]", "user:root *[]"})
}

func TestADepartmentHasAllThatLiesWithinIt(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		s := newSite(t, setup{db: db})
		s.change("chief", change{add: "g, team:night, viewer, comic:3\ng, user:8, viewer, comic:1", reason: "both"}).is(http.StatusOK)
		s.change("root", change{add: "g, user:8, viewer, comic:2", reason: "elsewhere"}).is(http.StatusOK)
		within := []string{"user:chief department:1[]", "user:7 comic:1[]", "user:8 comic:1[]", "team:night comic:3[user:5]"}
		same(t, "for the chief", s.holders("chief", "domain=department:1&within=true"), within)
		same(t, "for root", s.holders("root", "domain=department:1&within=true"), append(within, "user:root *[]"))

		history := func(user, query string) []string {
			return each(read[editor.History](s.get(user, "history?"+query)).Items, func(e editor.Entry) string { return fmt.Sprint(e.Reason, len(e.Added)) })
		}
		for _, user := range []string{"chief", "root"} {
			same(t, "history", history(user, "domain=department:1&within=true"), []string{"both2", "2"})
			same(t, "a comic's", history(user, "domain=comic:3&within=true"), []string{"both1"})
			same(t, "its own alone", history(user, "domain=department:1"), []string{"1"})
		}
		same(t, "another's", history("chief", "domain=department:2&within=true"), nil)

		made := url.QueryEscape(read[editor.History](s.get("root", "history")).Items[0].Time.Add(time.Second).Format(time.RFC3339))
		same(t, "by date", [][]string{history("chief", "from="+made), history("chief", "to="+made), history("chief", "to=2020-01-01T00:00:00Z")},
			[][]string{nil, {"both2", "2"}, nil})
		s.get("chief", "history?from=yesterday").is(http.StatusBadRequest, "from")
	})
}

func TestWhoCanNamesThePeopleAndTheirReasons(t *testing.T) {
	s := newSite(t, setup{})
	s.seed("g, team:night, editor, comic:1\ng, user:8, editor, comic:3")
	s.seedUntil("g, user:20, editor, comic:1", inDays(3))
	s.seedUntil("g, user:21, editor, comic:1", inDays(-1))
	who := func(query string) []string {
		return each(read[editor.Who](s.get("chief", "who?"+query)).Items, func(r editor.Reason) string {
			return r.Subject.Name + ": " + strings.Join(each(r.Path, func(step editor.Step) string {
				if step.Hidden {
					return "…"
				}
				return fmt.Sprint(step.Row.Role.Name, " ", step.Row.Until != nil)
			}), ", ")
		})
	}
	want := []string{"user:5: …, editor false, …", "user:7: editor false, …", "user:20: editor true, …", "user:chief: chief false, …", "user:root: …"}
	for _, query := range []string{"operation=episode.edit&target=episode:11", "operation=episode.edit&target=comic:1", "object=episode&action=Edit&target=comic:1"} {
		same(t, query, who(query), want)
	}
	same(t, "a page", who("operation=episode.edit&target=comic:1&offset=1&limit=1"), want[1:2])
	s.get("chief", "who?operation=episode.edit&target=comic:3").is(http.StatusOK, `"total":0`, `"unmet":"comic.official is true"`, `"step":3`)
	s.get("chief", "who?operation=episode.edit&target=department:1").is(http.StatusOK, `"total":2`, `"untested":true`)
	s.get("chief", "who?operation=comic.show&target=episode:11").is(http.StatusBadRequest, "comic:ID")

	explanation := read[editor.Explanation](s.get("chief", "explain?subject=user:21&operation=episode.edit&target=episode:11"))
	same(t, "refused, by an ended grant", []bool{explanation.Allowed, explanation.Ended != nil && explanation.Ended.Ended}, []bool{false, true})
	s.seedUntil("g, user:22, editor, *", inDays(-1))
	same(t, "one out of sight", read[editor.Explanation](s.get("chief", "explain?subject=user:22&operation=episode.edit&target=episode:11")).Ended == nil, true)
}

func TestRightsSayWhichOfThemEnd(t *testing.T) {
	s := newSite(t, setup{})
	first, last := inDays(3), inDays(5)
	s.seedUntil("g, user:8, editor, comic:1", first)
	s.seedUntil("g, user:8, viewer, comic:1", last)
	s.seedUntil("g, user:7, viewer, comic:1", first)
	ends := func(subject string) []editor.Ending {
		return read[editor.Rights](s.get("chief", "rights?subject="+subject)).Items[0].Ends
	}
	same(t, "each at its own time", ends("user:8"), []editor.Ending{
		{Permission: editor.Permission{Object: "episode", Action: "Edit"}, Until: first}, {Permission: editor.Permission{Object: "comic", Action: "Watch"}, Until: last},
	})
	same(t, "none that is also held for good", ends("user:7"), nil)
}

func TestSearchesPassOverKanaWidthAndCase(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		s := newSite(t, setup{db: db, admin: admin.Config{
			Labels: map[string]admin.Labels{"ja": {Roles: map[string]admin.Label{"editor": {Name: "エディター"}}}},
			SearchPeople: func(_ context.Context, _ sekisho.Subject, text string, _ int) ([]admin.Person, error) {
				if sato := (admin.Person{Subject: "user:7", Name: "サトウ"}); strings.Contains(sato.Name, text) {
					return []admin.Person{sato}, nil
				}
				return nil, nil
			},
		}})
		titles := []string{"ラーメン王", "からくり（読み切り）", "ｶﾞﾝﾊﾞﾚ　ＮＥＯ", "恋〜Ⅱ ]^-[*?.\\ É😀"}
		for i, title := range titles {
			must(t, db.Exec("INSERT INTO comics VALUES (?, 1, ?, TRUE)", 4+i, title).Error)
		}
		s.sql("INSERT INTO comics VALUES (9, 2, 'ラーメン secret', TRUE)",
			"INSERT INTO episodes VALUES (41, 4, '第1話'), (42, 4, '第2話'), (51, 5, '第1話'), (91, 9, '第1話')")
		s.seed("g, user:8, viewer, comic:4")
		for i, texts := range [][]string{
			{"らーめん", "ﾗｰﾒﾝ", "ラーめん王", "４"},
			{"(読み切り)", "カラクリ", "（読ミ切リ）"},
			{"がんばれ neo", "ガンバレ　Neo"},
			{"恋～ⅱ", "]^-[*?.\\", "^", "é😀"},
		} {
			for _, text := range texts {
				same(t, text, s.pick("chief", "domains?q="+url.QueryEscape(text)), titles[i:i+1])
			}
		}
		same(t, "signs are no pattern", s.pick("chief", "domains?q="+url.QueryEscape("ラ.*王")), nil)
		same(t, "a long text", s.pick("chief", "domains?q="+url.QueryEscape(strings.Repeat("がぱ", 170))), nil)
		same(t, "rows", s.rows("chief", "q=ﾗｰﾒﾝ"), []string{"g, user:8, viewer, comic:4"})
		same(t, "people", s.pick("chief", "subjects?q=ｻﾄｳ"), []string{"サトウ"})
		same(t, "a person's rows", s.rows("chief", "q=さとう"), []string{"g, user:7, editor, comic:1"})
		same(t, "roles", s.pick("chief", "roles?lang=ja&q=えでぃた"), []string{"エディター"})

		episodes := func(user, text string) []string {
			return each(read[editor.Choices](s.get(user, "pick/things?kind=episode&q="+url.QueryEscape(text))).Items, func(n *editor.Name) string { return n.In.Label + "/" + n.Label })
		}
		same(t, "by their own title", episodes("chief", "第１話"), []string{"ラーメン王/第1話", "からくり（読み切り）/第1話"})
		same(t, "by their comic's", episodes("chief", "らーめん"), []string{"ラーメン王/第1話", "ラーメン王/第2話"})
		same(t, "by both", episodes("chief", "らーめん　2話"), []string{"ラーメン王/第2話"})
		same(t, "for root", episodes("root", "らーめん secret 1"), []string{"ラーメン secret/第1話"})
	})
}
