package adminpage_test

import (
	"context"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/gin-gonic/gin"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/admin"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
	"github.com/sekisho-go/sekisho/middleware"
)

// The IDs of the fixture's users.
const (
	aoi    = "1" // chief everywhere
	kenji  = "6" // chief of department 1
	haruto = "7" // editor and publisher of comic 1, with no rights to the policy
	ren    = "9" // may see the whole policy, and edit none
)

const (
	userCookie = "user"
	// Every test runs under a prefix of some depth, and not under the demo's.
	prefix = "/back/office/rights"
)

const mangaTables = `
CREATE TABLE departments (id INTEGER PRIMARY KEY, name TEXT);
CREATE TABLE comics (id INTEGER PRIMARY KEY, department_id INTEGER, title TEXT, official BOOLEAN);
CREATE TABLE episodes (id INTEGER PRIMARY KEY, comic_id INTEGER, title TEXT);
CREATE TABLE staff (id INTEGER PRIMARY KEY, user_id INTEGER, department_id INTEGER);
CREATE TABLE credits (user_id INTEGER, episode_id INTEGER);
CREATE TABLE contracts (user_id INTEGER, comic_id INTEGER, ends_at DATETIME);
CREATE TABLE people (subject TEXT PRIMARY KEY, name TEXT);
INSERT INTO departments VALUES (1, '少年編集部'), (2, '少女編集部');
INSERT INTO comics VALUES (1, 1, '関所の剣', true), (2, 2, '星降る放課後', true), (3, 1, 'からくり飛脚', false);
INSERT INTO episodes VALUES (11, 1, '第1話 通行手形'), (21, 2, '第1話 屋上の天文部'), (31, 3, '前編');
INSERT INTO people VALUES ('user:1', 'Aoi Takahashi'), ('user:6', 'Kenji Sato'), ('user:7', 'Haruto Suzuki'),
	('user:8', 'Misaki Ito'), ('user:9', 'Ren Kobayashi'), ('user:5', 'Yui Nakamura'), ('user:4', '山田 花子');`

const mangaPolicy = `
p viewer * comic Watch
p viewer * episode Watch
p viewer * free_viewing_term Watch
p publisher * free_viewing_term Publish
p editor * comic Edit
p editor * episode Edit
p chief * comic.official Edit
p chief * policy Watch
p chief * policy Edit
p auditor * policy Watch
g publisher viewer *
g editor viewer *
g chief editor *
g chief publisher *
g user:1 chief *
g user:6 chief department:1
g user:8 chief department:2
g user:7 editor comic:1
g user:7 publisher comic:1
g user:5 team:night *
g team:night publisher comic:2
g user:9 auditor *`

func mangaOperations() []sekisho.AnyOperation {
	department := matcher.Domain[int64]("department", "departments").Label("name")
	comic := matcher.Domain[int64]("comic", "comics").In(department, "department_id").Label("title")
	episode := matcher.Resource[int64]("episode", "episodes").In(comic, "comic_id").Label("title")
	return []sekisho.AnyOperation{
		sekisho.Define("comic.view", comic).Needs("comic", "Watch"),
		sekisho.Define("episode.update", episode).Needs("episode", "Edit"),
		sekisho.Define("free_viewing_term.create", episode).Needs("free_viewing_term", "Publish").Only(comic.Where("official", true)),
	}
}

// mangaLabels are Japanese, so that English shows the fallback. They name only what the site declares.
func mangaLabels(checker *check.Checker) map[string]admin.Labels {
	labels := admin.Labels{
		Kinds: map[string]admin.Label{}, Operations: map[string]admin.Label{},
		Roles: map[string]admin.Label{
			"viewer": {Name: "閲覧者"}, "publisher": {Name: "公開担当"}, "chief": {Name: "編集長"}, "auditor": {Name: "監査担当"},
			"editor": {Name: "編集者", Description: "作品とエピソードを編集できます。"},
		},
		Objects: map[string]admin.Label{"free_viewing_term": {Name: "無料公開期間"}, "comic.official": {Name: "作品の公式設定"}, "decision": {Name: "権限の判定結果"}},
		Actions: map[string]admin.Label{"Publish": {Name: "公開"}},
	}
	names := map[string]string{
		"department": "編集部", "comic": "作品", "episode": "エピソード",
		"comic.view": "作品の閲覧", "comic.delete": "作品の削除", "episode.update": "エピソードの編集", "free_viewing_term.create": "無料公開期間の作成",
	}
	for _, kind := range checker.Kinds() {
		if name := names[kind.Name]; name != "" {
			labels.Kinds[kind.Name] = admin.Label{Name: name}
		}
	}
	if _, declared := labels.Kinds["comic"]; declared {
		labels.Kinds["comic"] = admin.Label{Name: names["comic"], Description: "すべてのエピソードを含みます。"}
	}
	for _, op := range checker.Operations() {
		if name := names[op.Name]; name != "" {
			labels.Operations[op.Name] = admin.Label{Name: name}
		}
	}
	return map[string]admin.Labels{"ja": labels}
}

// site is a host application with the editor mounted, on a loopback port.
type site struct {
	t      *testing.T
	db     *gorm.DB
	authz  *sekisho.Authorizer
	guard  *middleware.Guard
	engine *gin.Engine
	url    string // of the page
	front  atomic.Pointer[http.HandlerFunc]
}

func newSite(t *testing.T) *site {
	return newSiteWith(t, prefix, sekisho.Config{Operations: mangaOperations()}, mangaPolicy)
}

func newSiteWith(t *testing.T, prefix string, config sekisho.Config, policy string) *site {
	t.Helper()
	gin.SetMode(gin.TestMode)
	s := &site{t: t, db: testdb.SQLite(t), engine: gin.New()}
	s.exec(mangaTables)
	config.CompareEvery, config.Logger = -1, slog.New(slog.DiscardHandler)
	var err error
	s.authz, err = sekisho.New(t.Context(), s.db, config)
	must(t, err)
	t.Cleanup(func() { must(t, s.authz.Close()) })
	s.add("user:1", "Set up the roles", policy)

	var guarding middleware.Config
	model := check.Of(s.authz).Model()
	if model.Takes(true) == nil {
		guarding.Groups = func(*gin.Context, string) ([]string, error) { return nil, nil }
	}
	s.guard = middleware.New(s.authz, func(c *gin.Context) (string, error) {
		user, _ := c.Cookie(userCookie)
		return user, nil
	}, guarding)
	must(t, admin.Mount(s.engine.Group(prefix), s.guard, admin.Config{DomainEditors: model.Ordinary() == nil, LookupNames: s.lookupNames, SearchPeople: s.searchPeople, Labels: mangaLabels(check.Of(s.authz))}))

	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if front := s.front.Load(); front != nil {
			(*front)(w, r)
			return
		}
		s.engine.ServeHTTP(w, r)
	}))
	t.Cleanup(server.Close)
	s.url = server.URL + prefix + "/"
	return s
}

// intercept hands the requests for one of the API's routes to handler, until the returned function is called.
func (s *site) intercept(route string, handler http.HandlerFunc) (restore func()) {
	s.front.Store(new(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if strings.HasSuffix(r.URL.Path, "/api/"+route) {
			handler(w, r)
			return
		}
		s.engine.ServeHTTP(w, r)
	})))
	return func() { s.front.Store(nil) }
}

func (s *site) lookupNames(ctx context.Context, _ sekisho.Subject, subjects []sekisho.Subject) (map[sekisho.Subject]string, error) {
	var people []admin.Person
	err := s.db.WithContext(ctx).Table("people").Where("subject IN ?", subjects).Find(&people).Error
	names := map[sekisho.Subject]string{}
	for _, person := range people {
		names[person.Subject] = person.Name
	}
	return names, err
}

func (s *site) searchPeople(ctx context.Context, _ sekisho.Subject, text string, limit int) (people []admin.Person, err error) {
	err = s.db.WithContext(ctx).Table("people").Where("instr(lower(name), lower(?))", text).Order("name").Limit(limit).Find(&people).Error
	return people, err
}

func (s *site) exec(sql string, values ...any) {
	s.t.Helper()
	must(s.t, s.db.Exec(sql, values...).Error)
}

// rows reads one row a line, with spaces between its fields.
func (s *site) rows(text string) (rows []adapter.Row) {
	s.t.Helper()
	for line := range strings.Lines(strings.TrimSpace(text)) {
		row, err := adapter.NewRow(strings.Fields(line)...)
		must(s.t, err)
		rows = append(rows, row)
	}
	return rows
}

func (s *site) add(author, reason, text string) {
	s.t.Helper()
	_, err := s.authz.Apply(s.t.Context(), sekisho.Change{Add: s.rows(text), Author: author, Reason: reason})
	must(s.t, err)
}

func (s *site) wantStored(text string)    { s.t.Helper(); s.wantRows(text, true) }
func (s *site) wantNotStored(text string) { s.t.Helper(); s.wantRows(text, false) }

func (s *site) wantRows(text string, want bool) {
	s.t.Helper()
	current, err := check.Of(s.authz).Current(s.t.Context())
	must(s.t, err)
	for _, row := range s.rows(text) {
		if current.Index.Has(row) != want {
			s.t.Fatalf("the row [%s] is stored: %t, want %t", row, !want, want)
		}
	}
}

func (s *site) lastChange() adapter.Entry {
	s.t.Helper()
	entries, err := s.authz.Adapter().History(s.t.Context(), adapter.HistoryQuery{Limit: 1})
	must(s.t, err)
	return entries[0]
}

// get makes a request without a browser. headers are names and values in turn.
func (s *site) get(path, user string, headers ...string) *httptest.ResponseRecorder {
	request := httptest.NewRequest(http.MethodGet, s.url+path, nil)
	request.AddCookie(&http.Cookie{Name: userCookie, Value: user})
	for header := range slices.Chunk(headers, 2) {
		request.Header.Set(header[0], header[1])
	}
	response := httptest.NewRecorder()
	s.engine.ServeHTTP(response, request)
	return response
}

// otherSite serves one page from a second loopback port.
func otherSite(t *testing.T, html string) (url string) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		_, _ = io.WriteString(w, html)
	}))
	t.Cleanup(server.Close)
	return server.URL
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
