package admin_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/admin"
	"github.com/sekisho-go/sekisho/internal/editing/editor"
)

func sampleLabels() map[string]admin.Labels {
	return map[string]admin.Labels{
		"en": {Roles: map[string]admin.Label{"editor": {Name: "Editor", Description: "Edits episodes."}, "chief": {Name: "Chief"}}},
		"ja": {
			Kinds: map[string]admin.Label{"comic": {Name: "作品"}},
			Roles: map[string]admin.Label{"editor": {Name: "編集者"}, "secret-role": {Name: "secret"}},
		},
	}
}

func TestOnlyACallerWhoAsksGetsAnotherLanguage(t *testing.T) {
	s := newSite(t, setup{admin: admin.Config{Labels: sampleLabels()}})
	const file = "g,user:7,editor\n"
	s.send("root", http.MethodPost, "import", file, "Accept-Language", "ja").is(400, "line 1: a g row has 3 values, but value 3 of this one is blank")
	s.post("root", "import?lang=", file).is(400, "a g row has")
	s.post("root", "import?lang=en", file).is(400, "line 1: a g entry has 3 values")
	s.post("root", "import?lang=ja", file).is(400, "1行目：種別 g の設定には値が3個必要ですが、3番目が空欄です")
	s.get("root", "me?lang=fr").is(400, "en or ja")
	s.get("root", "me?lang=ja&lang=en").is(400, "given once")

	for _, path := range []string{"rows", "vocabulary"} {
		if body := s.get("root", path).is(200).body; strings.Contains(body, "Editor") || strings.Contains(body, `"labels"`) || strings.Contains(body, `"description"`) {
			t.Errorf("%s has labels, unasked: %s", path, body)
		}
	}
}

func TestTheGuardsRefusalsAreTranslated(t *testing.T) {
	s := newSite(t, setup{})
	s.get("", "rows?lang=ja").is(401, "ログインしていません")
	s.get("7", "rows?lang=ja").is(403, "権限がないか、対象が存在しません")
	s.send("root", http.MethodGet, "rows?lang=ja", "", "Sec-Fetch-Site", "cross-site").is(403, "ほかのサイト")
	same(t, "a missing domain beside a forbidden one", s.get("chief", "people?lang=ja&domain=comic:99").body, s.get("chief", "people?lang=ja&domain=comic:2").body)
	s.post("root", "changes?lang=ja", `{"remove": [["g", "user:root", "chief", "*"]]}`).is(409, "全体管理者がいなくなります")
	s.sql("DROP TABLE comics")
	s.get("chief", "rows?lang=ja").is(503, "現在サービスが応答できません")
}

func TestLabelsFallBackAndShowNoRoleOutOfSight(t *testing.T) {
	s := newSite(t, setup{admin: admin.Config{Labels: sampleLabels()}})
	roles := func(lang string) []string {
		return each(read[editor.List[*editor.Row]](s.get("root", "rows?type=g&lang="+lang)).Items[:3], func(row *editor.Row) string {
			return fmt.Sprintf("%s=%s (%s)", row.Role.Name, row.Role.Label, row.Role.Description)
		})
	}
	same(t, "Japanese", roles("ja"), []string{"viewer=viewer ()", "editor=編集者 (Edits episodes.)", "chief=Chief ()"})
	same(t, "English", roles("en"), []string{"viewer=viewer ()", "editor=Editor (Edits episodes.)", "chief=Chief ()"})

	s.get("root", "vocabulary?lang=ja").is(200, "作品", `"secret-role":{"name":"secret"}`)
	if body := s.get("chief", "vocabulary?lang=ja").is(200, "編集者").body; strings.Contains(body, "secret") {
		t.Errorf("a chief learns of a role by its label: %s", body)
	}
}

func TestBadLabelsAreRefused(t *testing.T) {
	s := newSite(t, setup{})
	type labels = map[string]admin.Label
	for want, given := range map[string]map[string]admin.Labels{
		`the language "ja-JP" is not one of ["en" "ja"]`: {"ja-JP": {}},
		`["ja"].Kinds: "comics" is not declared`:         {"ja": {Kinds: labels{"comics": {Name: "作品"}}}},
		`["en"].Operations: "comic.view" is not`:         {"en": {Operations: labels{"comic.view": {Name: "view"}}}},
		"neither a name nor a description":               {"en": {Roles: labels{"editor": {Name: " "}}}},
		"starts or ends with a space":                    {"en": {Roles: labels{"editor ": {Name: "Editor"}}}},
		"on one line":                                    {"en": {Actions: labels{"Edit": {Description: "a\nb"}}}},
		`"chief" and "editor" are both called "編集"`:      {"ja": {Roles: labels{"editor": {Name: "編集"}, "chief": {Name: "編集"}}}},
	} {
		err := admin.Mount(gin.New().Group("/"), s.guard, admin.Config{Labels: given})
		if !errors.Is(err, sekisho.ErrMisuse) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestFindingsAboutPeople(t *testing.T) {
	var down error
	largest := 0
	s := newSite(t, setup{admin: admin.Config{
		Labels: sampleLabels(),
		LookupNames: func(_ context.Context, _ sekisho.Subject, people []sekisho.Subject) (map[sekisho.Subject]string, error) {
			largest = max(largest, len(people))
			names := map[sekisho.Subject]string{}
			for _, person := range slices.DeleteFunc(people, func(p sekisho.Subject) bool { return p == "user:田中" || p == "user:secret" }) {
				names[person] = "Name of " + string(person)
			}
			return names, down
		},
	}})
	var crowd strings.Builder
	for i := range 1500 {
		fmt.Fprintf(&crowd, "g, user:r%d, viewer, comic:2\n", i)
	}
	s.seed(crowd.String() + `g, user:田中, editor, comic:1
		g, Yui Nakamura, editor, comic:1
		g, user：8, editor, comic:1
		g, team:night, editor, comic:1
		g, proofreaders, viewer, comic:1
		g, user:7, proofreaders, *
		g, inkers, viewer, comic:3
		g, user:r1, inkers, comic:2`)
	findings := func(user, query string) []string {
		items := read[editor.List[editor.Finding]](s.get(user, "lint"+query)).Items
		return each(items, func(f editor.Finding) string { return f.Code + " " + f.Rows[0].Fields[1] })
	}
	same(t, "for an administrator", findings("root", ""), []string{"look-alike user：8", "empty-group Yui Nakamura", "unknown-person user:secret", "unknown-person user:田中"})
	// That the inkers have a member in another department is not the chief's to know.
	same(t, "for a chief", findings("chief", ""), []string{"look-alike user：8", "empty-group Yui Nakamura", "empty-group inkers", "unknown-person user:田中"})
	if largest > 1000 {
		t.Errorf("the directory was asked for %d people at once", largest)
	}

	s.seed("g, user:7, editor, *")
	s.get("root", "lint").is(200, `\"user:7\" already holds \"editor\" everywhere`)
	s.get("root", "lint?lang=ja").is(200, "「Name of user:7」は、すでに全体で「編集者」の役割を持っています", "「user:田中」はユーザー名簿にありません")

	down = errors.New("the directory is down")
	if body := s.get("root", "lint").is(200, "did not answer").body; strings.Contains(body, "unknown-person") {
		t.Errorf("people are unknown while the directory is down: %s", body)
	}
}
