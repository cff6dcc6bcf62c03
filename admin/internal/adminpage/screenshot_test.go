package adminpage_test

import (
	"flag"
	"os"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/matcher"
)

var (
	readmePicture = flag.String("screenshot", "", "write the README's picture to this file")
	gallery       = flag.String("gallery", "", "write a picture of every view to this folder")
)

func TestScreenshot(t *testing.T) {
	if *readmePicture == "" {
		t.Skip("pass -screenshot FILE to retake the README's picture")
	}
	department := matcher.Domain[int64]("department", "departments").Label("name")
	comic := matcher.Domain[int64]("comic", "comics").In(department, "department_id").Label("title")
	episode := matcher.Resource[int64]("episode", "episodes").In(comic, "comic_id").Label("title")
	s := newSiteWith(t, prefix, sekisho.Config{Operations: []sekisho.AnyOperation{
		sekisho.Define("comic.update", comic).Needs("comic", "Edit"), sekisho.Define("comic.delete", comic).Needs("comic", "Edit"),
		sekisho.Define("episode.update", episode).Needs("episode", "Edit"), sekisho.Define("episode.delete", episode).Needs("episode", "Edit"),
	}}, mangaPolicy)
	s.add("user:8", "", "g user:4 team:night *\ng user:4 viewer department:2")
	p := startChromium(t).open(s, aoi, "domains?domain=comic:2")
	p.do(chromedp.EmulateViewport(1280, 760, chromedp.EmulateScale(1.5)))
	p.click("Add a person")
	p.pick("Who", "night", "team:night")
	p.pick("Role", "edi", "editor")
	p.choose("For how long", "2 weeks")
	p.click("Preview")
	p.write("Reason", "Covering the New Year issue")
	p.photograph(*readmePicture)
}

func (p *tab) photograph(path string) {
	p.t.Helper()
	p.settle()
	picture, err := chromedp.Run(p.ctx, chromedp.CaptureScreenshot())
	must(p.t, err)
	must(p.t, os.WriteFile(path, picture, 0o644))
}

// TestLayout walks through every view, with a title too long for any line.
func TestLayout(t *testing.T) {
	browser := startChromium(t)
	for _, screen := range []struct {
		name, scheme  string
		width, height int64
	}{{"phone", "light", 360, 740}, {"desktop", "light", 1280, 800}, {"dark", "dark", 1280, 800}} {
		t.Run(screen.name, func(t *testing.T) {
			if screen.name != "phone" && *gallery == "" {
				t.Skip("only for the gallery: the other tests run at this size")
			}
			s := newSite(t)
			s.exec("INSERT INTO comics VALUES (4, 1, 'TheTimeIWasReincarnatedAsABorderGuardAndNobodyHadTheRightPapers', true)")
			s.add("user:6", "Helps out until the spring issue", "g user:7 viewer comic:4\ng user:4 editor comic:3")
			s.add("cli", "", "g user:7 editor comic:99\ng user:4 edtor comic:1")
			p := browser.open(s, aoi, "people")
			p.resize(screen.width, screen.height)
			_, err := chromedp.Call(p.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
				Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: screen.scheme}},
			})
			must(t, err)
			tour(p, func(scene string) { p.look("tour-" + screen.name + "-" + scene) })
		})
	}
}

func tour(p *tab, look func(scene string)) {
	for _, view := range [][2]string{
		{"people", "people"},
		{"person", "people?subject=user:7"},
		{"group", "people?subject=team:night"},
		{"domains", "domains"},
		{"domain", "domains?domain=comic:2"},
		{"access", "access?domain=department:1"},
		{"who", "who?operation=comic.view&target=comic:4"},
		{"question", "check"},
		{"allowed", "check?subject=user:5&operation=comic.view&target=comic:2"},
		{"denied", "check?subject=user:7&operation=episode.update&target=episode:21"},
		{"condition", "check?subject=user:6&operation=free_viewing_term.create&target=episode:31"},
		{"history", "history"},
		{"files", "files"},
		{"rows", "rows?type=g"},
		{"lint", "lint"},
		{"roles", "roles?role=editor"},
	} {
		p.visit(view[1])
		look(view[0])
	}
	p.click("Edit episode")
	p.click("Publish free viewing term")
	look("draft")
	p.click("Preview")
	look("preview")
	p.tolerate("status of 409")
	p.site.add("user:8", "", "g user:5 editor comic:2")
	p.click("Apply")
	look("conflict")
	p.apply()
	look("saved")
	p.visit("files")
	p.attach("p,chief,*,policy,Edit\ng,user:1,chief,*\ng,user:4,chief,comic:98\n")
	p.click("Replace everything")
	p.previewImport()
	look("replace")
	p.visit("people?subject=user:4")
	p.click("Grant a role")
	p.click("Where")
	look("form")

	for _, visitor := range [][3]string{
		{"chief-roles", kenji, "roles?role=editor"},
		{"chief-path", kenji, "check?subject=user:7&operation=comic.view&target=comic:1"},
		{"forbidden", haruto, "people"},
	} {
		p.visit(visitor[2])
		p.signIn(visitor[1])
		p.do(chromedp.Reload())
		look(visitor[0])
	}
}

// wantTidy checks that nothing needs scrolling sideways, that every control has a name, and that no value was left unfilled.
func (p *tab) wantTidy(scene string) {
	p.t.Helper()
	p.seeNo("undefined", "null", "false", "[object", "NaN")
	faults := value[[]string](p, `[
		...[document.documentElement, ...all("dialog .body, .scroller")].filter((e) => e.scrollWidth > e.clientWidth).map((e) => "too wide: " + e.tagName),
		...controls.filter((e) => !nameOf(e)).map((e) => "no name: " + e.outerHTML),
	]`)
	if len(faults) > 0 {
		p.t.Errorf("%s: %q", scene, faults)
	}
}
