package adminpage_test

import (
	"fmt"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/matcher"
)

// TestAChiefsChanges does each everyday change in both languages, at both sizes.
func TestAChiefsChanges(t *testing.T) {
	startChromium(t).everyWay(t, func(t *testing.T, browser chromium) {
		department := matcher.Domain[int64]("department", "departments").Label("name")
		comic := matcher.Domain[int64]("comic", "comics").In(department, "department_id").Label("title")
		episode := matcher.Resource[int64]("episode", "episodes").In(comic, "comic_id")
		s := newSiteWith(t, prefix, sekisho.Config{Operations: []sekisho.AnyOperation{
			sekisho.Define("comic.view", comic).Needs("comic", "Watch"), sekisho.Define("comic.delete", comic).Needs("comic", "Edit"),
			sekisho.Define("episode.update", episode).Needs("episode", "Edit"),
		}}, mangaPolicy+"\np 校正 * episode Watch")
		p := browser.open(s, kenji, "people?subject=user:4")
		zone := p.moveTo(p.in("America/Los_Angeles", "Asia/Tokyo"))
		for _, task := range []func(*tab, *time.Location){
			hireForTwoWeeks, changeInPlace, giveOnManyComics, changeSeveral, giveToNobody, handOver, removeAllRoles, outlastOneself,
		} {
			task(p, zone)
		}
	})
}

// moveTo puts the browser in a time zone.
func (p *tab) moveTo(name string) *time.Location {
	p.t.Helper()
	zone, err := time.LoadLocation(name)
	must(p.t, err)
	_, err = chromedp.Call(p.ctx, emulation.SetTimezoneOverride, emulation.SetTimezoneOverrideParams{TimezoneID: name})
	must(p.t, err)
	p.do(chromedp.Reload())
	p.settle()
	return zone
}

// lookAsChief is look, and also fails on anything of the other department's.
func (p *tab) lookAsChief(scene string) {
	p.t.Helper()
	p.seeNo("星降る放課後", "少女編集部")
	p.look(scene)
}

func (p *tab) preview() {
	p.t.Helper()
	p.click(p.say("dialog.preview"))
}

// clickChange opens the dialog of the first grant in the list.
func (p *tab) clickChange() {
	p.t.Helper()
	p.click(value[string](p, `nameOf(all(".row-buttons button")[0])`))
}

// wantEnd takes the zero time for none.
func (s *site) wantEnd(grant string, want time.Time) {
	s.t.Helper()
	current, err := check.Of(s.authz).Current(s.t.Context())
	must(s.t, err)
	row := s.rows(grant)[0]
	if got, _ := current.Index.EndOf(row); !current.Index.Holds(row) || !got.Equal(want) {
		s.t.Fatalf("[%s] holds: %t, until %v; want until %v", row, current.Index.Holds(row), got, want)
	}
}

// inOneChange demands that a task makes exactly one revision.
func (s *site) inOneChange(task func()) {
	s.t.Helper()
	start := s.lastChange().Revision.Number
	task()
	if made := s.lastChange().Revision.Number - start; made != 1 {
		s.t.Fatalf("that made %d revisions", made)
	}
}

func lastMinute(start time.Time, days int) time.Time {
	return time.Date(start.Year(), start.Month(), start.Day()+days, 23, 59, 0, 0, start.Location())
}

func hireForTwoWeeks(p *tab, zone *time.Location) {
	const grant = "g user:4 editor comic:3"
	p.click(p.say("people.grant"))
	p.pick(p.say("edits.where"), "からくり", "からくり飛脚")
	p.pick(p.say("edits.role"), "edi", p.in("editor", "編集者"))
	early := time.Now().In(zone)
	p.choose(p.say("ending.label"), p.in("2 weeks", "2週間"))
	late := time.Now().In(zone)
	p.see(zone.String())
	p.lookAsChief("give")
	p.preview()
	p.see(p.in("delete comic", "作品の削除"), "23:59")
	p.lookAsChief("give-preview")
	p.apply()
	end, _ := p.site.lastChange().Added[0].Row.End()
	if !end.Equal(lastMinute(early, 14)) && !end.Equal(lastMinute(late, 14)) { // midnight may lie between
		p.t.Fatalf("two weeks from %v end at %v", late, end)
	}

	p.clickChange()
	p.choose(p.say("ending.label"), p.in("1 more week", "1週間延長"))
	p.lookAsChief("extend")
	p.preview()
	p.see(p.say("outcome.onlyLater"), p.say("outcome.moved", "count", 1), p.say("effects.gains"))
	p.lookAsChief("extend-preview")
	p.apply()
	extended := lastMinute(end.In(zone), 7)
	p.site.wantEnd(grant, extended)

	p.clickChange()
	p.choose(p.say("ending.label"), p.say("ending.never"))
	p.preview()
	p.apply()
	p.site.wantEnd(grant, time.Time{})
	p.click(p.say("review.undoIt"))
	p.see(p.in("has no end now", "現在は無期限"))
	p.lookAsChief("undo-preview")
	p.apply()
	p.site.wantEnd(grant, extended)
}

func changeInPlace(p *tab, _ *time.Location) {
	end, _ := p.site.lastChange().Added[0].Row.End()
	p.clickChange()
	p.pick(p.say("edits.role"), "vie", p.in("viewer", "閲覧者"))
	p.preview()
	p.see(p.say("effects.loses"), p.in("delete comic", "作品の削除"))
	p.lookAsChief("change-role-preview")
	p.site.inOneChange(p.apply)
	p.site.wantEnd("g user:4 viewer comic:3", end)
}

func giveOnManyComics(p *tab, _ *time.Location) {
	for i := range 15 {
		p.site.exec("INSERT INTO comics VALUES (?, 1, ?, true)", 100+i, fmt.Sprintf("短編集 第%d巻", i+1))
	}
	p.click(p.say("people.grant"))
	p.pick(p.say("edits.who"), "Yui", "Yui Nakamura")
	p.click(p.say("edits.where"))
	p.click("関所の剣")
	p.click("からくり飛脚")
	p.lookAsChief("tick-comics")
	p.click("関所の剣")
	p.click(p.say("picker.done"))
	p.click(p.say("picker.drop", "name", "からくり飛脚"))
	p.pick(p.say("edits.where"), "短編集", p.say("picker.all", "count", 15))
	p.pick(p.say("edits.role"), "pub", p.in("publisher", "公開担当"))
	p.lookAsChief("give-many")
	p.preview()
	p.see(p.say("outcome.added", "count", 30), p.in("Each gives the role publisher, with no end", "無期限です"))
	p.until(`all(".effects > li").length === 1`)
	p.lookAsChief("give-many-preview")

	p.site.add("user:8", "", "g user:4 editor comic:2") // in the other department
	p.site.inOneChange(p.apply)
	p.site.wantStored("g user:4 publisher comic:100\ng user:5 publisher comic:114")
	p.site.wantNotStored("g user:4 publisher comic:1\ng user:4 publisher comic:3")
}

func changeSeveral(p *tab, _ *time.Location) {
	p.visit("rows?q=comic:114")
	for _, name := range value[[]string](p, `all(".lines .selector input").map(nameOf)`) {
		p.click(name)
	}
	p.click(p.say("selection.change"))
	p.pick(p.say("edits.role"), "vie", p.in("viewer", "閲覧者"))
	p.lookAsChief("change-several")
	p.preview()
	p.site.inOneChange(p.apply)
	p.site.wantStored("g user:4 viewer comic:114\ng user:5 viewer comic:114")
	p.site.wantNotStored("g user:4 publisher comic:114\ng user:5 publisher comic:114")
}

func giveToNobody(p *tab, _ *time.Location) {
	p.visit("domains?domain=comic:1")
	p.click(value[string](p, `nameOf(all(".profile .button.primary")[0])`))
	p.pick(p.say("edits.who"), "田中", "user:田中")
	p.pick(p.say("edits.who"), "user：7", "user：7")
	p.write(p.say("edits.role"), "校正")
	p.see(p.say("picker.roleNotYours", "name", "校正"))
	p.lookAsChief("new-role")
	p.pick(p.say("edits.role"), "vie", p.in("viewer", "閲覧者"))
	p.preview()
	p.see(p.in("The directory knows nobody as “user:田中”", "「user:田中」というユーザーは、ユーザー名簿に見つかりません"), "Haruto Suzuki")
	p.lookAsChief("strangers-preview")

	p.visit("files")
	p.attach("g,Yui Nakamura,editor,comic:1\n")
	p.click(p.say("files.preview"))
	p.see(p.in("Line 1: “Yui Nakamura” is taken for a group", "1行目：「Yui Nakamura」はユーザーではなく"), "user:5")
	p.lookAsChief("import-preview")
	p.click(p.say("dialog.cancel"))
}

func handOver(p *tab, _ *time.Location) {
	p.site.add("user:1", "", "g user:7 校正 comic:3\ng user:7 viewer comic:2")
	p.visit("people?subject=user:7")
	p.click(p.say("transfer.copy"))
	p.pick(p.say("transfer.to"), "Ren", "Ren Kobayashi")
	p.choose(p.say("ending.label"), p.in("1 month", "1か月"))
	p.see(p.say("transfer.copy.about", "who", "Haruto Suzuki"))
	p.lookAsChief("copy")
	p.preview()
	p.site.inOneChange(p.apply)
	if change := p.site.lastChange(); len(change.Added) != 2 || len(change.Removed) != 0 || change.Added[0].Row == change.Added[0].Row.WithoutEnd() {
		p.t.Fatalf("a copy for a month: %+v", change)
	}

	p.click(p.say("transfer.handOver"))
	p.pick(p.say("transfer.to"), "Yui", "Yui Nakamura")
	p.preview()
	p.see(p.say("outcome.leftOut", "count", 1), p.say("transfer.onlyYours"))
	p.lookAsChief("hand-over-preview")
	p.tolerate("status of 409")
	p.site.add("user:1", "", "g user:7 editor comic:100")
	p.click(p.say("review.apply"))
	p.see(p.say("review.differs"), "短編集 第1巻")
	p.lookAsChief("preview-differs")
	p.site.inOneChange(p.apply)
	p.site.wantStored("g user:5 editor comic:1\ng user:5 editor comic:100\ng user:7 校正 comic:3\ng user:7 viewer comic:2")
	p.site.wantNotStored("g user:7 editor comic:1\ng user:5 viewer comic:2")
}

func removeAllRoles(p *tab, _ *time.Location) {
	p.site.add("user:1", "", "g user:9 team:night *\ng team:night viewer comic:3")
	p.visit("people?subject=user:9")
	p.click(p.say("transfer.removeAll"))
	p.see(p.say("outcome.keeps", "who", "Ren Kobayashi"), p.say("effects.keeps.through"), "team:night", "からくり飛脚")
	p.lookAsChief("remove-all-preview")
	value[bool](p, `(all(".paths")[0].scrollIntoView({block: "end"}), true)`)
	p.lookAsChief("remove-all-keeps")
	p.site.inOneChange(p.apply)
}

func outlastOneself(p *tab, zone *time.Location) {
	end := time.Date(2300, time.March, 4, 17, 30, 0, 0, zone)
	_, err := p.site.authz.Apply(p.t.Context(), sekisho.Change{Add: append(p.site.rows("g user:9 viewer comic:1"), p.site.rows("g user:6 chief department:1")[0].Until(end))})
	must(p.t, err)
	p.tolerate("status of 403")
	p.do(chromedp.Reload())
	p.click(p.say("people.grant"))
	p.pick(p.say("edits.where"), "関所", "関所の剣")
	p.pick(p.say("edits.role"), "edi", p.in("editor", "編集者"))
	p.preview()
	p.see(p.in("ends on 4 Mar 2300, 17:30", "2300年3月4日 17:30まで"))
	p.lookAsChief("too-long")
	p.click(p.say("dialog.cancel"))
	p.choose(p.say("ending.label"), p.say("ending.other"))
	value[bool](p, `(control(a).value = "2300-03-04T17:30", true)`, p.say("ending.time"))
	p.preview()
	p.apply()
	p.site.wantEnd("g user:9 editor comic:1", end)
}
