package adminpage_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/sekisho-go/sekisho"
)

func TestSafety(t *testing.T) {
	browser := startChromium(t)

	t.Run("HTML in a title, name, role or reason stays text", func(t *testing.T) {
		const (
			title  = `<img src=x onerror="document.title='ran'"> & <b>剣</b>`
			name   = `<script>document.title='ran'</script>`
			role   = `"><i>role</i>`
			reason = `</p><marquee>why</marquee>`
		)
		s := newSite(t)
		s.exec("UPDATE comics SET title = ? WHERE id = 1", title)
		s.exec("UPDATE people SET name = ? WHERE subject = 'user:7'", name)
		s.add("user:7", reason, "g user:7 "+role+" comic:1")
		p := browser.open(s, aoi, "people")
		wantText := func(texts ...string) {
			t.Helper()
			p.see(texts...)
			if value[bool](p, `document.title === "ran" || document.body.querySelector("[onerror], b, i, marquee, script") !== null`) {
				t.Fatalf("markup was made of %q", texts)
			}
		}
		for view, texts := range map[string][]string{
			"people?subject=user:7":  {title, name, role},
			"domains?domain=comic:1": {title, name, role},
			"roles?domain=comic:1":   {title, role},
			"history":                {title, name, role, reason},
			"rows":                   {title, name, role},
			"access":                 {title, name, role},
			"who?operation=comic.view&target=comic:1": {title, name},
			"lint": {title, name, role},
			"check?subject=user:7&operation=comic.view&target=comic:1": {title, name},
		} {
			p.visit(view)
			wantText(texts...)
		}
		p.visit("people?subject=user:7")
		p.click("Remove all")
		wantText(title, name, role)
		p.click("Cancel")
		p.click("Grant a role")
		p.write("Where", "<img")
		wantText(title)
	})

	t.Run("the browser enforces the security policy, and these tests hear of it", func(t *testing.T) {
		p := browser.open(newSite(t), aoi, "people")
		p.tolerate("Content Security Policy")
		p.tolerate("Trusted")
		value[bool](p, `(() => {
			window.violated = [];
			addEventListener("securitypolicyviolation", (event) => violated.push(event.effectiveDirective));
			try { document.body.innerHTML = "<b>markup</b>" } catch {}
			document.body.setAttribute("style", "display: none");
			return true;
		})()`)
		p.until(`violated.includes("require-trusted-types-for") && violated.includes("style-src-attr")`)
		p.see("By person")
		p.wantComplaint("Content Security Policy")
	})

	t.Run("a form on another site changes nothing", func(t *testing.T) {
		s := newSite(t)
		p := browser.open(s, aoi, "people")
		p.tolerate("status of 403")
		p.tolerate("favicon.ico")
		// As text/plain, the field's name, "=" and its value make a well-formed change.
		form := fmt.Sprintf(`<form method="post" enctype="text/plain" action="%sapi/changes">
			<input type="hidden" name='{"add": [["g", "user:4", "chief", "*"]], "reason": "' value='"}'><button>Send</button></form>`, s.url)
		submitFrom := func(url string) {
			p.do(chromedp.Navigate(url))
			p.press("Send")
		}
		// Another port shares the cookie, so only the check of the origin stands in the way.
		neighbour := otherSite(t, form)
		for _, url := range []string{neighbour, strings.Replace(neighbour, "127.0.0.1", "localhost", 1)} {
			submitFrom(url)
			p.until("text.includes(a)", "cross-site requests are refused")
			s.wantNotStored("g user:4 chief *")
		}

		// From the site itself the same form works, so it is the origin that was refused.
		s.intercept("form", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "<!doctype html>", form) })
		submitFrom(s.url + "api/form")
		p.until("text.includes(a)", "added_count")
		s.wantStored("g user:4 chief *")
	})

	t.Run("another site cannot frame the page", func(t *testing.T) {
		s := newSite(t)
		p := browser.open(s, aoi, "people")
		p.tolerate("frame-ancestors")
		p.tolerate("favicon.ico")
		s.intercept("me", func(http.ResponseWriter, *http.Request) { t.Error("the page ran in a frame") })
		p.do(chromedp.Navigate(otherSite(t, fmt.Sprintf(`<iframe src=%q></iframe>`, s.url))))
		p.wantComplaint("frame-ancestors")
	})
}

func TestServing(t *testing.T) {
	s := newSiteWith(t, prefix, sekisho.Config{}, mangaPolicy)
	must(t, s.guard.Audit(s.engine))

	for _, c := range []struct {
		path, user  string
		status      int
		contentType string
	}{
		{"", aoi, http.StatusOK, "text/html"},
		{"", "", http.StatusUnauthorized, "text/html"},
		{"policy-page/js/main.js", "", http.StatusOK, "text/javascript"},
		{"policy-page/css/base.css", "", http.StatusOK, "text/css"},
		{"policy-page/js/", aoi, http.StatusNotFound, ""},
		{"policy-page/../templates/editor.html", aoi, http.StatusNotFound, ""},
	} {
		response := s.get(c.path, c.user)
		header := response.Header()
		if response.Code != c.status || !strings.HasPrefix(header.Get("Content-Type"), c.contentType) {
			t.Errorf("%q for %q: %d %s, want %d %s", c.path, c.user, response.Code, header.Get("Content-Type"), c.status, c.contentType)
		}
		policy := header.Get("Content-Security-Policy")
		if !strings.HasPrefix(policy, "default-src 'none'") || strings.Contains(policy, "unsafe") ||
			header.Get("X-Frame-Options") != "DENY" || header.Get("X-Content-Type-Options") != "nosniff" {
			t.Errorf("%q has the headers %v", c.path, header)
		}
	}

	etag := s.get("policy-page/js/main.js", aoi).Header().Get("ETag")
	for path, want := range map[string]int{"policy-page/js/main.js": http.StatusNotModified, "policy-page/js/api.js": http.StatusOK} {
		if got := s.get(path, aoi, "If-None-Match", etag).Code; got != want {
			t.Errorf("%s with main.js's tag: %d, want %d", path, got, want)
		}
	}
	if bare := s.get("", aoi); strings.Contains(bare.Body.String(), prefix) {
		t.Error("the page names its prefix, which a proxy may rewrite")
	}
}
