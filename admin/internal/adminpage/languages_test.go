package adminpage_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/editing/language"
)

func TestTheFrameInEachLanguage(t *testing.T) {
	startChromium(t).everyWay(t, func(t *testing.T, browser chromium) {
		s := newSite(t)
		p := browser.open(s, "", "roles")
		p.tolerate("status of 401")
		p.see(p.in("You are not signed in", "ログインしていません"))
		p.look("signed-out")

		p.signIn(haruto)
		p.do(chromedp.Reload())
		p.see(p.in("You are signed in as Haruto Suzuki", "Haruto Suzukiとしてログインしています"))
		p.look("closed")

		p.signIn(kenji)
		p.do(chromedp.Reload())
		p.openMenu()
		p.see(p.in("Manages access in 少年編集部", "少年編集部の権限を管理"))
		p.look("chief-roles")

		p.tolerate("status of 503")
		s.exec("DROP TABLE comics")
		p.visit("lint")
		p.see(p.in("The service cannot answer now", "現在サービスが応答できません。"))
		p.look("outage")
	})
}

func (p *tab) openMenu() {
	p.t.Helper()
	if p.way.screen == "phone" {
		p.click(p.in("Menu", "メニュー"))
	}
}

func TestTheLanguageSwitch(t *testing.T) {
	browser := startChromium(t)
	s := newSite(t)
	p := browser.open(s, aoi, "roles?role=editor")
	p.press("日本語")
	p.see("作品とエピソードを編集できます。")
	p.until(`document.documentElement.lang === "ja" && location.search === "" && location.hash === "#/roles?role=editor"`)

	p.visit("domains?domain=comic:1")
	p.see("すべてのエピソードを含みます。")

	t.Log("another tab remembers it, though the browser asks for English")
	p = browser.open(s, aoi, "lint")
	p.see("問題は見つかりませんでした")
	p.wantEveryMessageParsed()
	p.press("English")
	p.see("No problems found")
	p.wantEveryMessageParsed()

	for _, c := range []struct{ query, cookie, header, want string }{
		{"", "", "ja-JP", "ja"}, {"", "", "fr", "en"}, {"", "en", "ja", "en"}, {"", "xx", "ja", "ja"}, {"?lang=xx", "", "ja", "ja"},
	} {
		response := s.get(c.query, aoi, "Accept-Language", c.header, "Cookie", userCookie+"=1; sekisho_language="+c.cookie)
		if response.Code != http.StatusOK || !strings.Contains(response.Body.String(), `<html lang="`+c.want+`">`) {
			t.Errorf("%+v: %d in %s", c, response.Code, response.Header().Get("Content-Language"))
		}
	}
}

func (p *tab) wantEveryMessageParsed() {
	p.t.Helper()
	faults := value[[]string](p, `import(new URL("policy-page/vendor/intl-messageformat.js", location)).then(({IntlMessageFormat}) =>
		Object.entries(JSON.parse(document.getElementById("messages").textContent)).flatMap(([key, message]) => {
			try { new IntlMessageFormat(message, "en"); return [] } catch (error) { return [key + ": " + error.message] }
		}))`)
	if len(faults) > 0 {
		p.t.Errorf("malformed messages: %q", faults)
	}
}

func TestUpkeepInEachLanguage(t *testing.T) {
	startChromium(t).everyWay(t, func(t *testing.T, browser chromium) {
		s := newSite(t)
		p := browser.open(s, aoi, "roles?role=editor")
		p.tolerate("status of 400")
		p.look("roles")

		p.visit("files")
		p.look("files")
		p.click(p.say("files.preview"))
		p.until(`control(a).validationMessage === b`, p.say("files.file"), p.in("Choose a file.", "ファイルを選んでください。"))
		importFile := func(content string) {
			p.attach(content)
			p.click(p.say("files.preview"))
			p.until(`idle && scope.matches("dialog")`)
		}
		importFile("g,user:4,viewer,comic:1\ng,user:4,,comic:2\nx,y\n")
		p.see(p.in("Line 2: value 2 is blank", "2行目：2番目の値が空欄です"))
		p.look("import-error")
		p.keys("\x1b")

		importFile("p,caf\xe9,*,comic,Watch\n")
		p.see(p.in("its encoding cannot be told", "文字コードを判別できません"), p.say("files.again"))
		p.look("import-encoding")
		p.keys("\x1b")

		importFile("種別,ユーザー,役割,範囲\ng,user：4,editor,comic:1\n")
		p.see(p.in("Did you mean 山田 花子 (“user:4”)?", "山田 花子（「user:4」）のことではありませんか？"))
		p.look("import-warning")
		p.keys("\x1b")

		importFile("g,user:a,viewer,*\ng,user:b,viewer,*\ng,user:c,viewer,*\ng,user:d,viewer,*\ng,user:<i>{2}',viewer,*\ng,user:\u20682027-99T1\u2069,viewer,*\n")
		p.see(p.in("nobody as “user:<i>{2}'”", "「user:<i>{2}'」というユーザー"))
		p.until(`all(".warnings").every((e) => e.scrollHeight <= e.clientHeight) && all(".warnings li").length === 5`)
		p.click(p.say("outcome.moreWarnings", "count", 1))
		p.until(`all(".warnings li").length === 6`)
		p.look("import-warnings")
		p.keys("\x1b")

		const ended = "g user:4 editor comic:1\ng user:5 editor comic:3"
		s.add("cli", "", "g user:田中 editor comic:1\ng user：7 viewer comic:1\ng Yui editor comic:1\ng user:7 editor comic:99\ng user:4 edtor comic:1\ng user:1 viewer *")
		rows := s.rows(ended)
		for i := range rows {
			rows[i] = rows[i].Until(time.Date(2020, time.March, 31, 15, 0, 0, 0, time.UTC))
		}
		_, err := s.authz.Adapter().Apply(t.Context(), adapter.Change{Add: rows})
		must(t, err)
		p.visit("lint")
		p.see(p.say("lint.count", "count", 7), p.in("The directory does not know “user:田中”", "「user:田中」はユーザー名簿にありません"),
			p.in("“Aoi Takahashi” already holds “viewer” there, through “chief”", "「Aoi Takahashi」は、すでに「編集長」を通じて"))
		p.look("problems")
		p.click(p.say("lint.removeAll", "count", 2))
		p.apply()
		p.see(p.say("lint.count", "count", 6))
		if removed := s.lastChange().Removed; len(removed) != 2 {
			t.Errorf("removed %v", removed)
		}
	})
}

func TestTimesAreInTheReadersLanguageAndZone(t *testing.T) {
	browser := startChromium(t)
	s := newSite(t)
	for _, l := range language.All() {
		browser.way.language = l
		p := browser.open(s, aoi, "files")
		p.moveTo("Asia/Tokyo")
		p.attach("type,user,role,domain,until\ng,user:4,viewer,comic:1,2099-01-31\n")
		p.click(p.say("files.preview"))
		p.see(p.in("was taken for 31 Jan 2099 (end of day)", "2099年1月31日 24:00までとして読み込みました"))
	}
}
