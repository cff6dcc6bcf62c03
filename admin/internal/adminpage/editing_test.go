package adminpage_test

import (
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

func TestEditing(t *testing.T) {
	browser := startChromium(t)

	t.Run("a chief grants a role by names, sees its effect first, and takes it back", func(t *testing.T) {
		const grant = "g user:4 editor comic:3"
		s := newSite(t)
		p := browser.open(s, kenji, "domains")
		p.click("からくり飛脚")
		p.see("Nobody has been granted a role here yet", "Granted in 少年編集部")
		p.click("Add a person")
		p.pick("Who", "花子", "山田 花子")
		p.pick("Role", "edi", "editor")
		p.click("Preview")
		p.see("1 person affected 5 permissions gained 0 permissions lost", "山田 花子 in comic からくり飛脚 Gains Edit comic Edit episode Covers: update episode")
		s.wantNotStored(grant)

		p.write("Reason", "春号の応援")
		p.apply()
		p.see("山田 花子 has the role editor")
		s.wantStored(grant)
		if change := s.lastChange(); change.Author != "user:6" || change.Reason != "春号の応援" {
			t.Errorf("the change is by %q, for %q", change.Author, change.Reason)
		}

		p.click("Undo")
		p.see("5 permissions lost")
		p.apply()
		s.wantNotStored(grant)
	})

	t.Run("a removal shows the net loss, and Cancel changes nothing", func(t *testing.T) {
		s := newSite(t)
		p := browser.open(s, aoi, "people?subject=user:7")
		p.click("Remove: Haruto Suzuki has the role publisher")
		p.see("1 permission lost", "Loses Publish free viewing term Covers: create free viewing term What they keep")
		p.click("Cancel")
		s.wantStored("g user:7 publisher comic:1")

		p.click("Remove all")
		p.apply()
		p.see("No roles yet")
		s.wantNotStored("g user:7 publisher comic:1\ng user:7 editor comic:1")
	})

	t.Run("a concurrent change is explained and previewed again", func(t *testing.T) {
		s := newSite(t)
		p := browser.open(s, aoi, "people?subject=user:5")
		p.tolerate("status of 409")
		p.click("Remove: Yui Nakamura")
		p.see("4 permissions lost")
		p.write("Reason", "Left")
		s.add("user:8", "", "g team:night editor comic:2")

		p.click("Apply")
		p.see("the result would differ", "6 permissions lost")
		// An impatient second press or click must not apply the new preview.
		p.keys(kb.Enter)
		p.press("Apply", chromedp.ClickCount(2))
		p.settle()
		s.wantStored("g user:5 team:night *")

		p.apply()
		s.wantNotStored("g user:5 team:night *")
		if reason := s.lastChange().Reason; reason != "Left" {
			t.Errorf("the reason is %q", reason)
		}
	})

	t.Run("a lost answer is not called a failure", func(t *testing.T) {
		s := newSite(t)
		p := browser.open(s, aoi, "people?subject=user:5")
		p.tolerate("status of 504")
		p.click("Remove: Yui Nakamura")
		answer := make(chan struct{})
		release := sync.OnceFunc(func() { close(answer) })
		defer release()
		restore := s.intercept("changes", func(w http.ResponseWriter, r *http.Request) {
			s.engine.ServeHTTP(httptest.NewRecorder(), r)
			<-answer
			http.Error(w, "<h1>Gateway Timeout</h1>", http.StatusGatewayTimeout)
		})
		p.press("Apply")
		p.until(`text.includes("Saving…") && control("Apply").disabled && control("Cancel").disabled`)
		release()
		p.see("may or may not have been saved")
		restore()
		p.click("Preview again")
		p.see("Nothing would change")
		p.wantDisabled("Apply")
	})

	t.Run("the last administrator cannot leave, and another is warned", func(t *testing.T) {
		s := newSite(t)
		p := browser.open(s, aoi, "people?subject=user:1")
		p.tolerate("status of 409")
		p.click("Remove: Aoi Takahashi")
		p.see("That cannot be done")
		p.seeNo("would differ")
		p.wantDisabled("Apply")
		p.click("Cancel")

		s.add("cli", "", "g user:8 chief *")
		p.click("Remove: Aoi Takahashi")
		p.see("You would lose some of your own rights")
		p.apply()
		p.see("You may not see access rights")
	})

	t.Run("ticks in several grids make one change", func(t *testing.T) {
		browser.everyWay(t, func(t *testing.T, browser chromium) {
			s := newSite(t)
			p := browser.open(s, aoi, "roles?role=editor")
			watchEpisode := p.in("Watch episode", "エピソードの閲覧")
			p.see(p.say("grid.via", "role", p.in("viewer", "閲覧者")))
			p.wantNoControl(p.in("Watch comic", "作品の閲覧"))
			p.click(p.in("Edit episode", "エピソードの編集"))
			p.click(p.say("roles.new"))
			p.write(p.say("roles.new.name"), "校正"+kb.Enter)
			p.see(p.say("roles.unsaved"))
			p.click(watchEpisode)
			p.see(p.say("draft.unsaved", "count", 2))
			p.look("role-draft")
			p.click(p.say("dialog.preview"))
			p.see(p.in("Kenji Sato in department 少年編集部 Loses Edit episode", "Kenji Sato"))
			p.look("role-preview")
			p.apply()
			p.seeNo(p.say("draft.discard"), p.say("roles.unsaved"))
			s.wantStored("p 校正 * episode Watch")
			s.wantNotStored("p editor * episode Edit")

			p.click(watchEpisode)
			p.click(p.say("draft.discard"))
			p.until(`idle && control(a).checked`, watchEpisode)
		})
	})

	t.Run("a near miss is questioned, and the form keeps its text", func(t *testing.T) {
		s := newSite(t)
		p := browser.open(s, aoi, "roles?role=viewer")
		p.tolerate("status of 400")
		p.click("Another permission")
		p.write("Action", "edit")
		p.write("Object", "comic")
		p.click("Preview")
		p.see("Did you mean “Edit”?")
		p.seeNo("accept_new_names", "[p,")
		p.click("Cancel")
		p.click("Preview")
		p.click("Keep my spelling")
		p.apply()
		s.wantStored("p viewer * comic edit")
	})

	t.Run("a name typed over a choice is not taken for that choice", func(t *testing.T) {
		p := browser.open(newSite(t), aoi, "people?subject=user:7")
		p.click("Grant a role")
		p.pick("Where", "every", "Everywhere")
		p.pick("Role", "chi", "chief")
		p.write("Who", "Somebody Else")
		p.settle()
		p.keys(kb.Escape)
		p.click("Preview")
		p.seeNo("will be added")

		p.pick("Who", "42", "user:42")
		p.click("Leave out Haruto Suzuki")
		p.click("Preview")
		p.see("1 entry will be added user:42 has the role chief everywhere")
	})

	t.Run("history is filtered by name, and an old entry undone", func(t *testing.T) {
		s := newSite(t)
		s.add("user:8", "For the summer issue", "g user:4 viewer comic:2")
		s.add("user:6", "Proofreading", "g user:4 viewer comic:1")
		p := browser.open(s, aoi, "history")
		p.pick("Made by", "misa", "Misaki Ito")
		p.seeNo("Proofreading")
		p.see("For the summer issue Added 山田 花子 has the role viewer in comic 星降る放課後")
		p.click("Undo change #2")
		p.apply()
		s.wantNotStored("g user:4 viewer comic:2")
		s.wantStored("g user:4 viewer comic:1")
	})

	t.Run("a group's gains count for its members only", func(t *testing.T) {
		s := newSite(t)
		s.add("user:8", "", "g team:empty viewer comic:1")
		p := browser.open(s, aoi, "domains?domain=comic:2")
		for group, summary := range map[string]string{
			"team:night": "1 person affected 2 permissions gained",
			"team:empty": "Nobody gains or loses anything. Only roles or groups change",
		} {
			p.click("Add a person")
			p.pick("Who", group, group)
			p.pick("Role", "edi", "editor")
			p.click("Preview")
			p.see(summary)
			p.apply()
		}
	})

	t.Run("grants on a deleted comic are found and removed", func(t *testing.T) {
		s := newSite(t)
		s.exec("DELETE FROM comics WHERE id = 1")
		p := browser.open(s, aoi, "lint")
		p.see("Rights on something that no longer exists")
		p.click("Remove these 2")
		p.see("Nobody gains or loses anything")
		p.apply()
		p.see("No problems found")
		s.wantNotStored("g user:7 editor comic:1")
	})
}
