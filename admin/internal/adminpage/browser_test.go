package adminpage_test

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"

	"github.com/sekisho-go/sekisho/internal/editing/language"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

// patience only ends a test that has failed, so it is generous enough for a busy machine.
var patience = flag.Duration("patience", 90*time.Second, "how long to wait for the page")

// chromium is a running browser. Its tabs share cookies, so they take turns.
type chromium struct {
	ctx context.Context
	way way // of the tabs that it opens
}

// startChromium also makes the test parallel, since much of its time is spent waiting for the browser.
func startChromium(t *testing.T) chromium {
	t.Helper()
	t.Parallel()
	options := append(slices.Clone(chromedp.DefaultExecAllocatorOptions[:]),
		chromedp.ExecPath(testdb.Program(t, "chromium", "chromium-browser", "google-chrome", "chrome")),
		chromedp.WSURLReadTimeout(*patience),
		chromedp.DisableGPU,
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), // as root it will not start otherwise
		chromedp.Flag("disable-background-networking", true),
		chromedp.Flag("disable-component-update", true),
		chromedp.Flag("disable-quic", true),
		chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost"),
	)
	allocator, release := chromedp.NewExecAllocator(context.Background(), options...)
	t.Cleanup(release)
	ctx, quit := chromedp.NewContext(allocator)
	t.Cleanup(quit)
	must(t, chromedp.Do(ctx))
	return chromium{ctx, way{language.English, "desktop", 1280, 800}}
}

// tab acts as a person would: it finds things by their text, and uses the real mouse and keyboard.
type tab struct {
	t    *testing.T
	ctx  context.Context
	site *site
	way  way

	patience  time.Duration
	tolerated []string

	mu         sync.Mutex
	complaints []string
}

// open shows a view to a user. Any console error, exception or violation of the security policy fails the test.
func (c chromium) open(s *site, user, view string) *tab {
	s.t.Helper()
	ctx, closeTab := chromedp.NewContext(c.ctx)
	p := &tab{t: s.t, ctx: ctx, site: s, way: c.way, patience: *patience}
	messages := chromedp.Console(ctx)
	var listening sync.WaitGroup
	listening.Go(func() {
		for m, err := range messages {
			if err != nil {
				return
			}
			if m.Type == chromedp.ConsoleError || m.Type == chromedp.ConsoleWarning || m.IsException() {
				p.mu.Lock()
				p.complaints = append(p.complaints, fmt.Sprintf("%s (%s:%d)", m, m.URL, m.Line+1))
				p.mu.Unlock()
			}
		}
	})
	s.t.Cleanup(func() {
		closeTab()
		listening.Wait()
		for _, complaint := range p.complaints {
			if !slices.ContainsFunc(p.tolerated, func(part string) bool { return strings.Contains(complaint, part) }) {
				s.t.Errorf("in the console: %s", complaint)
			}
		}
	})

	_, err := chromedp.Call(ctx, emulation.SetFocusEmulationEnabled, emulation.SetFocusEmulationEnabledParams{Enabled: true})
	must(s.t, err)
	_, err = chromedp.Call(ctx, emulation.SetUserAgentOverride, emulation.SetUserAgentOverrideParams{UserAgent: "Chromium", AcceptLanguage: p.in("en-GB,en", "ja-JP,ja")})
	must(s.t, err)
	p.signIn(user)
	p.resize(c.way.width, c.way.height)
	p.do(chromedp.Navigate(s.url + "#/" + view))
	p.settle()
	return p
}

func (p *tab) signIn(user string) {
	p.t.Helper()
	_, err := chromedp.Call(p.ctx, network.SetCookie, network.SetCookieParams{Name: userCookie, Value: user, URL: p.site.url, Path: "/"})
	must(p.t, err)
}

// tolerate expects console errors that hold a text, such as the browser's note of a refusal's status.
func (p *tab) tolerate(part string) { p.tolerated = append(p.tolerated, part) }

func (p *tab) wantComplaint(part string) {
	p.t.Helper()
	for deadline := time.Now().Add(p.patience); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		p.mu.Lock()
		heard := strings.Contains(strings.Join(p.complaints, "\n"), part)
		p.mu.Unlock()
		if heard {
			return
		}
	}
	p.t.Fatalf("the console never said %q", part)
}

func (p *tab) do(actions ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(p.ctx, p.patience)
	defer cancel()
	must(p.t, chromedp.Do(ctx, actions...))
}

func (p *tab) resize(width, height int64) {
	p.t.Helper()
	p.do(chromedp.EmulateViewport(width, height))
}

// finders are in scope for every expression. They look only at the topmost dialog, if one is open.
// What is lazy needs the page laid out, which a wait should not force each time that it asks.
const finders = `
const scope = [...document.querySelectorAll("dialog[open]")].at(-1) ?? document.body;
const all = (selector) => [...scope.querySelectorAll(selector)].filter((e) => e.checkVisibility());
const squeeze = (text) => text.replace(/\s+/g, " ").trim();
const nameOf = (e) => squeeze(e.ariaLabel ?? e.labels?.[0]?.innerText ?? e.innerText);
const lazy = {
	get controls() { return all("a, button, summary, input, select, textarea, [role=option]") },
	get text() { return squeeze(scope.innerText) },
};
const control = (name) => lazy.controls.find((e) => nameOf(e) === name) ?? lazy.controls.find((e) => nameOf(e).startsWith(name + " "));
const idle = !document.querySelector("[aria-busy=true], .loading") && document.querySelector("h1, [role=alert]");
`

// evaluate passes its arguments as a, b and c.
func evaluate[T any](p *tab, expression string, arguments ...string) (T, error) {
	encoded, _ := json.Marshal(append([]string{}, arguments...))
	ctx, cancel := context.WithTimeout(p.ctx, p.patience)
	defer cancel()
	script := fmt.Sprintf("(([a, b, c]) => {%s with (lazy) return %s})(%s)", finders, expression, encoded)
	return chromedp.Run(ctx, chromedp.Evaluate[T](script, chromedp.EvalAwaitPromise))
}

func value[T any](p *tab, expression string, arguments ...string) T {
	p.t.Helper()
	result, err := evaluate[T](p, expression, arguments...)
	must(p.t, err)
	return result
}

func (p *tab) until(condition string, arguments ...string) {
	p.t.Helper()
	for deadline := time.Now().Add(p.patience); ; time.Sleep(10 * time.Millisecond) {
		// An error may be only that the page is loading.
		met, err := evaluate[bool](p, "Boolean("+condition+")", arguments...)
		if met {
			return
		}
		if time.Now().After(deadline) {
			p.t.Fatalf("never true: %s with %q (%v)\nthe page says: %s", condition, arguments, err, value[string](p, "text"))
		}
	}
}

// settle waits until the last click or key has been handled, and nothing is loading.
func (p *tab) settle() {
	p.t.Helper()
	p.until("true")
	_, _ = evaluate[bool](p, "new Promise((done) => requestAnimationFrame(() => setTimeout(done, 0, true)))")
	p.until("idle")
}

func (p *tab) visit(view string) {
	p.t.Helper()
	value[bool](p, `location.hash === new URL(a, location).hash ||
		new Promise((done) => { addEventListener("hashchange", () => done(true), {once: true}); location.hash = a })`, "#/"+view)
	p.settle()
}

func (p *tab) see(texts ...string) {
	p.t.Helper()
	for _, text := range texts {
		p.until("idle && text.includes(a)", text)
	}
}

func (p *tab) seeNo(texts ...string) {
	p.t.Helper()
	p.settle()
	shown := value[string](p, "text")
	for _, text := range texts {
		if strings.Contains(shown, text) {
			p.t.Fatalf("the page shows %q: %s", text, shown)
		}
	}
}

// press clicks without waiting for what follows.
func (p *tab) press(name string, options ...chromedp.MouseOption) {
	p.t.Helper()
	p.until("control(a) && !control(a).disabled", name)
	middle := value[[2]float64](p, `(control(a).scrollIntoView({block: "center"}),
		[...control(a).getClientRects()].map((r) => [r.x + r.width / 2, r.y + r.height / 2])[0])`, name)
	p.do(chromedp.MouseClickXY(middle[0], middle[1], options...))
}

func (p *tab) click(name string) {
	p.t.Helper()
	p.settle()
	p.press(name)
	p.settle()
}

func (p *tab) keys(keys string, options ...chromedp.KeyOption) {
	p.t.Helper()
	p.do(chromedp.KeyEvent(keys, options...))
}

// write replaces a field's text.
func (p *tab) write(label, text string) {
	p.t.Helper()
	p.click(label)
	value[bool](p, "(control(a).select(), true)", label)
	p.keys(text)
}

// pick types into a combobox, and clicks the option whose text starts with option.
func (p *tab) pick(label, typed, option string) {
	p.t.Helper()
	p.write(label, typed)
	p.click(option)
}

// choose sets a select, whose popup a headless browser does not draw.
func (p *tab) choose(label, option string) {
	p.t.Helper()
	value[bool](p, `([...control(a).options].find((o) => o.text === b).selected = true, control(a).dispatchEvent(new Event("change")))`, label, option)
	p.settle()
}

func (p *tab) wantFocusOn(name string) {
	p.t.Helper()
	p.until("idle && document.activeElement !== document.body && nameOf(document.activeElement).startsWith(a)", name)
}

func (p *tab) wantDisabled(name string) {
	p.t.Helper()
	p.until("idle && control(a).disabled", name)
}

func (p *tab) wantNoControl(names ...string) {
	p.t.Helper()
	p.settle()
	for _, name := range names {
		if value[bool](p, "controls.some((e) => nameOf(e).startsWith(a))", name) {
			p.t.Fatalf("the page offers %q", name)
		}
	}
}

// apply confirms the preview on show.
func (p *tab) apply() {
	p.t.Helper()
	p.click(p.in("Apply", "適用"))
	p.see(p.in("Saved as change", "として保存しました"))
}
