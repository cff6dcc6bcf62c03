package adminpage_test

import (
	"testing"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

func TestKeyboard(t *testing.T) {
	browser := startChromium(t)

	t.Run("a role is granted and removed without the mouse", func(t *testing.T) {
		const grant = "g user:4 publisher department:2"
		s := newSite(t)
		p := browser.open(s, aoi, "history")
		p.tabTo("By person")
		p.keys(kb.Enter)
		p.until(`document.activeElement.matches("h1") && document.title.startsWith("By person")`)
		p.tabTo("Find a person or group")
		p.keys("山田")
		p.wantActiveOption("山田 花子")
		p.keys(kb.Enter)
		p.tabTo("Grant a role")
		p.keys(kb.Enter)

		p.wantFocusOn("Where")
		p.keys(kb.ArrowDown)
		p.settle()
		p.keys(kb.ArrowDown + kb.ArrowDown + kb.ArrowDown + kb.ArrowDown + kb.ArrowUp)
		p.wantActiveOption("少女編集部")
		p.keys(kb.Tab)
		p.wantFocusOn("Role")
		p.keys("pub")
		p.wantActiveOption("publisher")
		p.keys(kb.Enter + kb.Enter)
		p.see("will be added")
		p.tabTo("Apply")
		p.keys(kb.Enter)
		p.see("Saved as change", "publisher in department 少女編集部")
		s.wantStored(grant)
		p.wantFocusOn("Grant a role")

		p.tabTo("Remove: 山田 花子")
		p.keys(" ")
		p.tabTo("Apply")
		p.keys(kb.Enter)
		p.see("No roles yet")
		s.wantNotStored(grant)
		p.until(`document.activeElement.matches(".region")`) // the button has gone
	})

	t.Run("a dialog keeps focus, and Escape closes one thing at a time", func(t *testing.T) {
		p := browser.open(newSite(t), aoi, "rows")
		p.tabTo("Grant a role")
		p.keys(kb.Enter)
		p.wantFocusOn("Who")
		p.keys(kb.ArrowDown)
		p.until(`idle && control("Who").ariaExpanded === "true"`)
		p.keys(kb.Escape)
		p.until(`control("Who").ariaExpanded === "false"`)
		for range 8 {
			p.keys(kb.Tab)
			if value[bool](p, `document.activeElement.closest(".frame") !== null`) {
				t.Fatal("focus went behind the dialog")
			}
		}
		p.tabTo("Cancel")
		p.keys(kb.Escape)
		p.until(`!document.querySelector("dialog")`)
		p.wantFocusOn("Grant a role")
	})

	t.Run("the Enter that settles a Japanese word does nothing else", func(t *testing.T) {
		s := newSite(t)
		p := browser.open(s, aoi, "people")
		p.click("Find a person or group")
		p.compose("山田")
		p.wantActiveOption("山田 花子")
		p.settleWord("山田")
		p.seeNo("No roles yet")
		p.wantActiveOption("山田 花子")
		p.keys(kb.Enter)
		p.see("No roles yet")

		p.visit("people?subject=user:5")
		p.click("Remove: Yui Nakamura")
		p.click("Reason")
		p.compose("異動")
		p.settleWord("異動")
		p.settle()
		s.wantStored("g user:5 team:night *")
		p.keys(kb.Enter)
		p.see("Saved as change")
		if reason := s.lastChange().Reason; reason != "異動" {
			t.Errorf("the reason is %q", reason)
		}
	})

	t.Run("on a phone the menu opens, and closes on a choice", func(t *testing.T) {
		p := browser.open(newSite(t), aoi, "people")
		p.resize(360, 740)
		p.wantNoControl("History")
		p.click("Menu")
		p.click("History")
		p.see("Set up the roles")
		p.wantNoControl("Check access")
	})
}

func (p *tab) tabTo(name string) {
	p.t.Helper()
	p.settle()
	for range 40 {
		p.keys(kb.Tab)
		if value[bool](p, "controls.includes(document.activeElement) && nameOf(document.activeElement).startsWith(a)", name) {
			return
		}
	}
	p.t.Fatalf("Tab never reaches %q", name)
}

// wantActiveOption follows the references that a screen reader would.
func (p *tab) wantActiveOption(name string) {
	p.t.Helper()
	p.until(`idle && document.getElementById(document.activeElement.getAttribute("aria-controls"))
		.querySelector("[aria-selected=true]#" + document.activeElement.getAttribute("aria-activedescendant")).innerText.startsWith(a)`, name)
}

// compose leaves text unsettled in the focused field, as an input method does.
func (p *tab) compose(text string) {
	p.t.Helper()
	_, err := chromedp.Call(p.ctx, input.ImeSetComposition, input.ImeSetCompositionParams{Text: text})
	must(p.t, err)
}

// settleWord sends Enter twice: during the composition as Chromium does, and after it as Safari does.
func (p *tab) settleWord(text string) {
	p.t.Helper()
	enter := func(code int64) {
		_, err := chromedp.Call(p.ctx, input.DispatchKeyEvent, input.DispatchKeyEventParams{
			Type: kb.KeyDown, Key: "Enter", Text: "\r", WindowsVirtualKeyCode: code,
		})
		must(p.t, err)
	}
	enter(13)
	_, err := chromedp.Call(p.ctx, input.InsertText, input.InsertTextParams{Text: text})
	must(p.t, err)
	enter(229)
}
