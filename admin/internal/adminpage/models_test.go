package adminpage_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/sekisho-go/sekisho"
)

func siteUnder(t *testing.T, columns, matcher, policy string) *site {
	request, roles, effect := "sub, obj, act", "_, _", "some(where (p.eft == allow))"
	if strings.Contains(columns, "dom") {
		request, roles = "sub, dom, obj, act", "_, _, _"
	}
	if strings.Contains(columns, "eft") {
		effect += " && !some(where (p.eft == deny))"
	}
	model := fmt.Sprintf("[request_definition]\nr = %s\n[policy_definition]\np = %s\n[role_definition]\ng = %s\n[policy_effect]\ne = %s\n[matchers]\nm = %s",
		request, columns, roles, effect, matcher)
	return newSiteWith(t, prefix, sekisho.Config{Operations: mangaOperations()[:1], Model: model}, policy)
}

func TestOrdinaryModels(t *testing.T) {
	browser := startChromium(t)
	everyView := func(p *tab) {
		for _, view := range []string{"people", "domains", "domains?domain=*", "history", "rows", "lint"} {
			p.visit(view)
			p.seeNo("could not answer", "Something went wrong")
			p.wantTidy(view)
		}
	}

	t.Run("stock RBAC has no domain in its forms or rows", func(t *testing.T) {
		s := siteUnder(t, "sub, obj, act", `g(r.sub, p.sub) && r.obj == p.obj && r.act == p.act || r.sub == "user:1"`, `
			p editor comic Edit
			p viewer comic Watch
			g editor viewer
			g user:7 viewer`)
		p := browser.open(s, aoi, "people?subject=user:7")
		p.click("Grant a role")
		p.wantNoControl("Where")
		p.pick("Role", "edi", "editor")
		p.look("rbac-form")
		p.click("Preview")
		p.see("1 permission gained", "Gains Edit comic")
		p.apply()
		s.wantStored("g user:7 editor")

		p.visit("roles?role=viewer")
		p.wantNoControl("As it applies in")
		p.click("Watch access rights")
		p.look("rbac-roles")
		p.click("Preview")
		p.apply()
		s.wantStored("p viewer policy Watch")
		p.visit("people?subject=user:1")
		p.see("Super-administrator")
		p.look("rbac-super")
		p.visit("check?subject=user:1&operation=comic.view&target=comic:1")
		p.see("is a super-administrator, and so may")
		everyView(p)
	})

	t.Run("under stock domains, * is one more domain", func(t *testing.T) {
		s := siteUnder(t, "sub, dom, obj, act", "g(r.sub, p.sub, r.dom) && r.dom == p.dom && r.obj == p.obj && r.act == p.act", `
			p user:1 * policy Watch
			p user:1 * policy Edit
			p chief comic:1 policy Watch
			p chief comic:1 policy Edit
			p viewer comic:1 comic Watch
			g chief viewer comic:1
			g user:6 chief comic:1
			g user:8 viewer *`)
		p := browser.open(s, aoi, "domains?domain=comic:1")
		p.see("Kenji Sato has the role chief")
		p.seeNo("Misaki", "Everywhere")
		p.visit("people?subject=user:8")
		p.see("viewer in the top level alone", "Nothing yet")
		p.visit("people?subject=user:1")
		p.look("domains-person")
		everyView(p)

		p.visit("domains?domain=comic:1")
		p.signIn(kenji)
		p.do(chromedp.Reload())
		p.click("Add a person")
		p.pick("Who", "花子", "山田 花子")
		p.pick("Role", "vie", "viewer")
		p.click("Preview")
		p.see("山田 花子 in comic 関所の剣 Gains Watch comic")
		p.look("domains-preview")
		p.apply()
		s.wantStored("g user:4 viewer comic:1")
	})

	t.Run("a deny is marked wherever it shows, and the form makes one in the model's order", func(t *testing.T) {
		s := siteUnder(t, "eft, sub, obj, act, dom", "g(r.sub, p.sub, domainOf(r.dom)) && within(domainOf(r.dom), p.dom) && r.obj == p.obj && keyMatch(r.act, p.act)", `
			p allow chief policy * *
			p allow editor comic * *
			p allow editor episode Edit *
			p deny editor comic Delete *
			g user:1 chief *
			g user:7 editor department:1`)
		p := browser.open(s, aoi, "people?subject=user:7")
		p.click("Allow or deny")
		p.pick("Where", "関所", "関所の剣")
		p.write("Action", "Watch")
		p.write("Object", "comic")
		p.choose("Effect", "Deny")
		p.look("deny-form")
		p.click("Preview")
		p.see("may not Watch comic", "Loses Watch comic")
		p.look("deny-preview")
		p.apply()
		s.wantStored("p deny user:7 comic Watch comic:1")
		p.see("Denied, whatever else they hold", "Watch comic: except in 関所の剣", "comic (pattern)")
		p.look("deny-person")

		p.click("Remove all")
		p.see("1 entry will be removed", "This is a ban and no right, so it stays")
		p.click("Cancel")

		p.visit("check?subject=user:7&operation=comic.view&target=comic:1")
		p.see("is stopped by the entry")
		p.wantNoControl("Grant a role")
		p.look("deny-check")
		p.visit("domains?domain=comic:1")
		p.see("may not Watch comic")
		p.visit("roles?role=editor")
		p.see("What it may not do", "by a pattern")
		p.look("deny-roles")
		p.click("Remove: editor may not Delete comic")
		p.see("Deny lifted Delete comic", "Gains Delete comic")
		p.look("deny-lifted")
		p.apply()
		everyView(p)
	})
}
