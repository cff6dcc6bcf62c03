package adminpage_test

import (
	"net/http"
	"strings"
	"sync"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/sekisho-go/sekisho"
)

const patternModel = `
[request_definition]
r = sub, dom, obj, act
[policy_definition]
p = sub, dom, obj, act
[role_definition]
g = _, _, _
[policy_effect]
e = some(where (p.eft == allow))
[matchers]
m = keyMatch(r.obj, p.obj) && r.act == p.act && within(domainOf(r.dom), p.dom) && g(r.sub, p.sub, domainOf(r.dom))
`

func TestViewing(t *testing.T) {
	browser := startChromium(t)

	t.Run("a question is answered with a path, at an address that can be bookmarked", func(t *testing.T) {
		p := browser.open(newSite(t), aoi, "check")
		p.pick("May this person", "yui", "Yui Nakamura")
		p.choose("do this", "Create free viewing term")
		p.pick("to this?", "天文", "星降る放課後 › 第1話 屋上の天文部")
		const path = "is a member of team:night which has the role publisher in comic 星降る放課後 and so may Publish free viewing term"
		p.see("Yes", path, "Everywhere › 少女編集部 › 星降る放課後")

		p.do(chromedp.Reload())
		p.see(path)
		p.until(`control("May this person").value === "Yui Nakamura" && control("to this?").value === "星降る放課後 › 第1話 屋上の天文部"`)

		p.pick("to this?", "手形", "関所の剣 › 第1話 通行手形")
		p.see("Yui Nakamura may not", "has no role here that may Publish free viewing term")
		value[bool](p, "(history.back(), true)")
		p.see(path)

		p.visit("check?subject=user:1&operation=free_viewing_term.create&target=episode:31")
		p.see("Aoi Takahashi may not", "only where “comic (official)” is “yes”")
		p.visit("history?subject=user:7&domain=comic:1")
		p.until(`control("About").value === "Haruto Suzuki" && control("Where").value === "関所の剣"`)
	})

	t.Run("a chief sees nothing of another department", func(t *testing.T) {
		p := browser.open(newSite(t), kenji, "domains")
		p.tolerate("status of 403")
		p.see("関所の剣", "Manages access in 少年編集部")
		for _, view := range []string{"domains", "access", "who?object=comic&action=Watch&target=comic:1", "rows", "history", "roles", "lint", "people?subject=user:5", "domains?domain=comic:2"} {
			p.visit(view)
			p.seeNo("星降る放課後", "少女編集部", "team:night")
		}
		p.see("Not permitted")
		p.write("Search by comic or department", "星")
		p.see("Nothing matches")

		p.visit("people?subject=user:7")
		p.click("Edit episode: why?")
		p.see("has the role editor in comic 関所の剣 through settings of a wider place, which you may not see and so may Edit episode")
		p.visit("files")
		p.wantNoControl("Replace everything")
	})

	t.Run("someone who may only watch is offered no edits", func(t *testing.T) {
		p := browser.open(newSite(t), ren, "people")
		for view, text := range map[string]string{
			"people?subject=user:7":  "editor in comic 関所の剣",
			"domains?domain=comic:1": "Haruto Suzuki has the role editor",
			"roles?role=editor":      "You may not edit it here",
			"access":                 "Export for a spreadsheet",
			"history":                "Set up the roles",
			"rows":                   "22 entries",
			"files":                  "you cannot import",
		} {
			p.visit(view)
			p.see(text)
			p.wantNoControl("Grant a", "Add", "Change", "Remove", "Undo", "Select", "Edit comic (", "Watch policy", "Include", "New role", "Preview")
		}
	})

	t.Run("someone with no rights, or no identity, is told so", func(t *testing.T) {
		p := browser.open(newSite(t), haruto, "rows")
		p.see("You may not see access rights", "signed in as Haruto Suzuki")
		p.wantNoControl("History")

		p.tolerate("status of 401")
		p.signIn("")
		p.do(chromedp.Reload())
		p.see("You are not signed in")
	})

	t.Run("loading and failure are shown, and a view recovers", func(t *testing.T) {
		s := newSite(t)
		p := browser.open(s, aoi, "no-such-view")
		p.see("There is no such view")
		p.tolerate("status of 503")
		answer := make(chan struct{})
		release := sync.OnceFunc(func() { close(answer) })
		defer release()
		s.intercept("rows", func(w http.ResponseWriter, _ *http.Request) {
			<-answer
			w.WriteHeader(http.StatusServiceUnavailable)
		})
		p.press("All entries")
		p.until(`text.includes("Loading…")`)
		release()
		p.see("The server could not answer")

		restore := s.intercept("rows", http.RedirectHandler("/login", http.StatusFound).ServeHTTP)
		p.click("Try again")
		p.see("You are signed out")
		restore()
		p.click("Try again")
		p.see("22 entries")
	})

	t.Run("a slow answer does not replace a later one", func(t *testing.T) {
		s := newSite(t)
		p := browser.open(s, aoi, "domains")
		asked, answer, answered := make(chan struct{}), make(chan struct{}), make(chan struct{})
		release := sync.OnceFunc(func() { close(answer) })
		defer release()
		restore := s.intercept("people", func(w http.ResponseWriter, r *http.Request) {
			close(asked)
			<-answer
			s.engine.ServeHTTP(w, r)
			close(answered)
		})
		p.press("関所の剣")
		<-asked
		restore()
		p.visit("domains?domain=comic:2")
		release()
		<-answered
		p.seeNo("関所の剣", "Try again")
		p.see("星降る放課後")
	})

	t.Run("with no kinds, and mounted at the root, domains are plain names", func(t *testing.T) {
		s := newSiteWith(t, "", sekisho.Config{}, "p admin * policy Watch\np admin * policy Edit\np reader * report read\ng user:1 admin *")
		p := browser.open(s, aoi, "")
		p.click("Kenji Sato")
		p.click("Grant a role")
		p.pick("Where", "a&b #1/é", "a&b #1/é")
		p.pick("Role", "rea", "reader")
		p.click("Preview")
		p.apply()
		p.click("a&b #1/é")
		p.see("By place", "Kenji Sato has the role reader")
	})

	t.Run("under a model that is not ordinary, rows are edited by their fields", func(t *testing.T) {
		model := strings.Replace(patternModel, "m = ", `m = r.sub != "nobody" && `, 1)
		s := newSiteWith(t, prefix, sekisho.Config{Operations: mangaOperations(), Model: model}, mangaPolicy)
		p := browser.open(s, aoi, "rows")
		p.wantNoControl("By person", "Roles")
		p.click("Add an entry")
		p.keys("p\tauditor\t*\tepi*\tWatch")
		p.click("Preview")
		p.see("can show the entries but not who is affected", `r.sub != "nobody"`)
		p.apply()
		s.wantStored("p auditor * epi* Watch")
		p.visit("check?subject=user:9&object=episode&action=Watch&target=episode:11")
		p.see("Ren Kobayashi may Watch episode")
	})
}
