package adminpage_test

import (
	"strings"
	"testing"
	"time"

	"github.com/sekisho-go/sekisho/adapter"
)

// newWeekSite has grants that end, a group, and a comic that has moved into Kenji's department. The first end is at 9 in the morning in Tokyo.
func newWeekSite(t *testing.T) (s *site, end time.Time) {
	s, end = newSite(t), time.Now().UTC().Truncate(24*time.Hour).AddDate(0, 0, 3)
	s.exec(`INSERT INTO comics VALUES (4, 2, 'ラーメン王（読み切り）', true); INSERT INTO episodes VALUES (41, 4, '第1話');
		INSERT INTO people VALUES ('user:20', '=佐藤 ジロウ')`)
	s.add("user:8", "", "g user:20 editor comic:4")
	s.exec("UPDATE comics SET department_id = 1 WHERE id = 4")
	s.add("user:1", "", "g user:4 team:day *\ng user:20 team:day *")
	s.add("user:6", "", "g team:day publisher comic:1")
	rows := s.rows("g user:4 editor comic:3\ng user:5 editor comic:1")
	_, err := s.authz.Adapter().Apply(t.Context(), adapter.Change{Author: "user:6", Add: []adapter.Row{rows[0].Until(end), rows[1].Until(end.AddDate(0, 0, -9))}})
	must(t, err)
	return s, end
}

// tick ticks the box on the review's line that holds some texts.
func (p *tab) tick(name, place string) {
	p.t.Helper()
	p.click(value[string](p, `nameOf(all("tbody tr").find((e) => e.innerText.includes(a) && e.innerText.includes(b)).querySelector("input"))`, name, place))
}

func TestAChiefReadsTheirDepartment(t *testing.T) {
	startChromium(t).everyWay(t, func(t *testing.T, browser chromium) {
		s, end := newWeekSite(t)
		p := browser.open(s, kenji, "people")
		p.moveTo("Asia/Tokyo")
		endInTokyo := p.in(end.Format("2006, 9:00"), end.Format("2006年1月2日 9:00"))
		const ramen = "ラーメン王（読み切り）"

		// What ends soon, and what the moved comic brought along, are on the first page.
		p.see(p.say("attention.ending", "count", 1, "days", 14), endInTokyo)
		p.look("first-page")
		p.click(p.say("attention.outsiders", "count", 1))
		p.see("=佐藤 ジロウ", ramen, "Misaki Ito", p.say("sentence.outsider"))
		p.seeNo("Haruto")

		p.click(p.say("access.filter.all") + " 10")
		p.see(p.say("access.total", "people", 7, "count", 10), p.say("access.through", "group", "team:day"), p.say("access.above"), endInTokyo)
		p.seeNo("星降る放課後", "少女編集部", "team:night")
		p.tick("山田", "関所の剣")
		p.until(`all("tbody input:checked").length === 2`) // the group's grant, under both members
		p.tick("佐藤", ramen)
		p.look("review")
		sheet := value[string](p, `fetch(control(a).href).then((response) => response.text())`, p.say("access.export"))
		for _, want := range []string{p.in("Granted by", "付与者"), "'=佐藤 ジロウ,user:20", "Misaki Ito", end.Format("2006-01-02 09:00")} {
			if !strings.Contains(sheet, want) {
				t.Errorf("the export lacks %q:\n%s", want, sheet)
			}
		}
		before := s.lastChange().Revision.Number
		p.click(p.say("selection.remove"))
		p.apply()
		s.wantNotStored("g team:day publisher comic:1\ng user:20 editor comic:4")
		if last := s.lastChange(); last.Revision.Number != before+1 || len(last.Removed) != 2 {
			t.Errorf("after revision %d came %+v", before, last)
		}
		p.see(p.say("access.total", "people", 6, "count", 7))
		p.wantNoControl(p.say("selection.remove"))

		p.visit("domains?domain=department:1")
		p.see("Haruto Suzuki", "からくり飛脚", p.say("sentence.ended", "time", ""))
		p.look("department")
		value[bool](p, `(all(".profile a").find((e) => nameOf(e) === a).click(), true)`, p.say("people.history")) // and not the menu's link
		p.until(`control(a)?.value === "少年編集部"`, p.say("history.place"))
		p.see(ramen, endInTokyo)
		p.look("department-history")
		today := time.Now().In(time.FixedZone("", 9*3600))
		for _, days := range []int{0, 2} { // not the next day, which the test may reach
			value[bool](p, `(control(a).value = b, control(a).dispatchEvent(new Event("change")))`, p.say("history.from"), today.AddDate(0, 0, 2*days-1).Format(time.DateOnly))
			p.settle()
			p.see(map[int]string{0: ramen, 2: p.say("history.noMatch")}[days])
		}

		s.add("user:1", "", "p user:9 * decision Watch")
		p.visit("access?q=Ren")
		p.see(p.in("Watch decision", "権限の判定結果の閲覧"))

		p.visit("people?subject=team:day") // whose members an administrator has named
		p.see(p.say("people.heldBy.nobodySeen"))

		p.visit("people?subject=user:4")
		p.see(p.say("people.allOfThem"), endInTokyo)
		p.look("person-with-end")

		p.visit("domains?domain=comic:1")
		p.click(p.say("places.who"))
		p.choose(p.say("who.deed"), p.in("Create free viewing term", "無料公開期間の作成"))
		p.see(p.say("who.count", "count", 3), p.in("Haruto Suzuki publisher in comic 関所の剣", "Haruto Suzuki 作品「関所の剣」で公開担当"), "Aoi Takahashi "+p.say("path.reason.above"))
		p.look("who-can")
		p.pick(p.say("who.target"), "ﾗｰﾒﾝ王(読み切り) 1話", ramen+" › 第1話")
		p.see(p.say("who.count", "count", 2))
		p.pick(p.say("who.target"), "カラクリ", "からくり飛脚")
		p.see(p.say("who.nobody"), p.in("“comic (official)” is “yes”", "「作品の公式設定」が「はい」の場合だけ"))

		p.visit("check?subject=user:5&operation=episode.update&target=episode:11")
		p.see(p.say("check.ended"))
		p.look("ended-explained")
	})
}

func TestNothingReadsAsAWiderRightThanItIs(t *testing.T) {
	startChromium(t).everyWay(t, func(t *testing.T, browser chromium) {
		p := browser.open(newSite(t), aoi, "check?subject=user:5&operation=comic.view&target=comic:2")
		p.see(p.say("check.yes"), p.say("path.member")+" team:night", p.in("publisher in comic 星降る放課後", "作品「星降る放課後」で公開担当"))
		p.until(`!all(".path")[0].innerText.includes(a)`, p.say("names.everywhere"))
		p.look("explanation")
		p.visit("check?subject=user:1&operation=comic.view&target=comic:2")
		p.see(p.in("chief everywhere", "全体で編集長"))

		p.visit("domains?domain=comic:1")
		p.see("Haruto Suzuki")
		p.seeNo("Yui Nakamura")
		p.visit("rows")
		p.see(p.in("editor may Edit comic wherever it is given", "編集者に作品の編集を許可（割り当てた範囲内のみ）"), p.say("sentence.member", "who", "Yui Nakamura", "role", "team:night"))
		p.look("entries")
	})
}
