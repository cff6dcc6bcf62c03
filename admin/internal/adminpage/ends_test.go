package adminpage_test

import (
	"testing"
	"time"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/editing/language"
)

func (s *site) addUntil(grant string, end time.Time) {
	s.t.Helper()
	_, err := s.authz.Adapter().Apply(s.t.Context(), adapter.Change{Add: []adapter.Row{s.rows(grant)[0].Until(end)}})
	must(s.t, err)
}

func TestAnEndMovesOnlyAsAsked(t *testing.T) {
	const grant = "g user:4 editor comic:3"
	browser := startChromium(t)
	browser.way = way{language.Japanese, "phone", 360, 740}
	s := newSite(t)
	p := browser.open(s, kenji, "people")
	zone := p.moveTo("America/New_York")

	t.Log("a week from the end of a day is the end of a day, across a change of the clocks")
	s.addUntil(grant, time.Date(2099, time.March, 5, 0, 0, 0, 0, zone))
	p.visit("people?subject=user:4")
	p.see("2099年3月4日 24:00まで")
	p.clickChange()
	p.choose(p.say("ending.label"), "1週間延長")
	p.preview()
	p.see("2099年3月4日 24:00 → 2099年3月11日 23:59")
	p.apply()
	s.wantEnd(grant, time.Date(2099, time.March, 11, 23, 59, 0, 0, zone))

	t.Log("a time that is left alone keeps its seconds, and stays in the second of two equal hours")
	end := time.Date(2099, time.November, 1, 6, 30, 45, 0, time.UTC)
	s.addUntil("g user:5 editor comic:3", end)
	p.visit("people?subject=user:5")
	p.see("2099年11月1日 1:30まで")
	p.clickChange()
	p.choose(p.say("ending.label"), p.say("ending.other"))
	p.pick(p.say("edits.role"), "vie", "閲覧者")
	p.preview()
	p.apply()
	s.wantEnd("g user:5 viewer comic:3", end)

	t.Log("an ended grant among those ticked neither comes back unasked, nor gives the others an end")
	s.addUntil("g user:9 editor comic:1", time.Date(2020, time.April, 1, 12, 0, 0, 0, zone))
	p.visit("access")
	changeBoth := func(role string) {
		p.tick("Ren", "関所の剣")
		p.tick("Haruto", role)
		p.click(p.say("selection.change"))
		p.see(p.say("edits.change.ended"))
	}
	changeBoth("編集者")
	p.pick(p.say("edits.role"), "vie", "閲覧者")
	p.preview()
	p.apply()
	s.wantEnd("g user:7 viewer comic:1", time.Time{})
	if added := s.lastChange().Added; len(added) != 1 {
		t.Errorf("added %v", added)
	}

	t.Log("the figures, which are of today, do not hide a later loss")
	changeBoth("公開担当")
	p.choose(p.say("ending.label"), "2週間")
	p.preview()
	p.see("0 なくなる権限", p.say("outcome.alsoLater"))
	p.look("later-loss")
}
