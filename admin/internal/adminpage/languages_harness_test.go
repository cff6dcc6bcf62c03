package adminpage_test

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/sekisho-go/sekisho/internal/editing/language"
	"github.com/sekisho-go/sekisho/internal/editing/language/languagetest"
)

// axeVersion is the one that .ci/setup installs.
const axeVersion = "4.14.1"

// raced says that the race detector is on. It watches the server, to which neither a screen's size nor axe-core
// makes a difference, so those are left to the run without it.
func raced() bool {
	info, ok := debug.ReadBuildInfo()
	return ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
}

// way is a language and a screen.
type way struct {
	language      language.Language
	screen        string
	width, height int64
}

func (w way) String() string { return string(w.language) + "-" + w.screen }

// everyWay runs a task in both languages, on a desktop and on a phone. The subtests are named like "ja-phone".
func (c chromium) everyWay(t *testing.T, task func(t *testing.T, browser chromium)) {
	t.Helper()
	for _, l := range language.All() {
		for _, c.way = range []way{{l, "desktop", 1280, 800}, {l, "phone", 360, 740}} {
			if raced() && (l == language.English) != (c.way.screen == "desktop") {
				continue
			}
			t.Run(c.way.String(), func(t *testing.T) { task(t, c) })
		}
	}
}

// in returns the text for the tab's language.
func (p *tab) in(english, japanese string) string {
	if p.way.language == language.Japanese {
		return japanese
	}
	return english
}

// say returns one of the page's messages as it reads. values are names and values in turn.
func (p *tab) say(key string, values ...any) string {
	p.t.Helper()
	named := map[string]any{}
	for pair := range slices.Chunk(values, 2) {
		named[fmt.Sprint(pair[0])] = pair[1]
	}
	encoded, err := json.Marshal(named)
	must(p.t, err)
	return value[string](p, `import(new URL("policy-page/js/messages.js", location)).then(({t}) =>
		squeeze([t(a, JSON.parse(b))].flat(Infinity).map((part) => part.textContent ?? part).join("")))`, key, string(encoded))
}

// look checks what is on show, and adds it to the gallery.
func (p *tab) look(scene string) {
	p.t.Helper()
	p.wantTidy(scene)
	p.wantPlainWords(scene)
	p.wantAccessible(scene)
	if *gallery != "" {
		p.photograph(filepath.Join(*gallery, scene+"-"+p.way.String()+".png"))
	}
}

// wantPlainWords fails on jargon, and on English in the Japanese page. Names and code are not the page's own words.
func (p *tab) wantPlainWords(scene string) {
	p.t.Helper()
	texts := value[[]string](p, `[document.title, ...all("*").filter((e) => !e.closest("bdi, code, nav.languages")).flatMap((e) => [
		...[...e.childNodes].filter((node) => node.nodeType === Node.TEXT_NODE).map((node) => node.data),
		e.ariaLabel ?? "", e.placeholder ?? "",
	])].filter((text) => text.trim())`)
	slices.Sort(texts)
	for _, text := range slices.Compact(texts) {
		if fault := languagetest.Fault(p.way.language, text); fault != "" {
			p.t.Errorf("%s: %s in %q", scene, fault, text)
		}
	}
}

func (p *tab) wantAccessible(scene string) {
	p.t.Helper()
	if !value[bool](p, `"axe" in window`) {
		cache, err := os.UserCacheDir()
		must(p.t, err)
		script, err := os.ReadFile(filepath.Join(cache, "sekisho-tools", "axe-core-"+axeVersion, "axe.min.js"))
		if err != nil && os.Getenv("SEKISHO_TEST_REQUIRE") != "1" {
			p.t.Logf("%s: not checked by axe-core, which .ci/setup installs", scene)
			return
		}
		must(p.t, err)
		if raced() {
			return
		}
		_, err = chromedp.Run(p.ctx, chromedp.Evaluate[bool](string(script)+";true"))
		must(p.t, err)
	}
	violations := value[[]string](p, `Promise.allSettled(document.getAnimations().map((each) => each.effect.getTiming().iterations === Infinity || each.finished))
		.then(() => axe.run({preload: false, resultTypes: ["violations"]}))
		.then(({violations}) => violations.flatMap((v) => v.nodes.map((node) => v.id + " at " + node.html + ": " + node.failureSummary)))`)
	if len(violations) > 0 {
		p.t.Errorf("%s: axe-core finds\n%s", scene, strings.Join(violations, "\n"))
	}
}
