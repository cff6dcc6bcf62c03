package rules_test

import (
	"bytes"
	"encoding/json"
	"log/slog"
	"mime/multipart"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"

	"github.com/gin-gonic/gin"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/suites/both"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
)

func TestMain(m *testing.M) {
	gin.SetMode(gin.TestMode)
	os.Exit(m.Run())
}

const (
	asJSON = "application/json"
	asForm = "application/x-www-form-urlencoded"
	bigID  = 1<<53 + 1 // a float64 would make it 1<<53, which is another comic's episode
)

var (
	department = matcher.Domain[int64]("department", "departments")
	comic      = matcher.Domain[int64]("comic", "comics").In(department, "department_id")
	episode    = matcher.Resource[int64]("episode", "episodes").In(comic, "comic_id")
	tag        = matcher.Resource[string]("tag", "tags").In(comic, "comic_id")

	editEpisode = sekisho.Define("episode.edit", episode).Needs("episode", "Edit")
	editTag     = sekisho.Define("tag.edit", tag).Needs("episode", "Edit")
	updateComic = sekisho.Define("comic.update", comic).Needs("comic", "Edit").Sets("title", "priority").
			Protect("official", "comic.official", "Edit").Protect("department_id", "comic.department_id", "Edit")
)

// world has user 7, who edits comic 1 (episodes 11, 12, bigID) and nothing in
// comic 2 (episode 21); user 8, chief of department 1; and user 1, chief of all.
type world struct {
	db     *gorm.DB
	authz  *sekisho.Authorizer
	guard  *both.Guard
	engine both.Engine
	routes *both.Routes
	log    *bytes.Buffer
	ran    bool
}

// eachRouter runs a test on Gin, on ServeMux and on chi.
func eachRouter(t *testing.T, test func(t *testing.T, on both.Router)) {
	for _, on := range both.Routers() {
		t.Run(string(on), func(t *testing.T) { test(t, on) })
	}
}

func newWorld(t testing.TB, on both.Router, config both.Config) *world {
	return worldOn(t, on, testdb.SQLite(t), config)
}

func worldOn(t testing.TB, on both.Router, db *gorm.DB, config both.Config) *world {
	t.Helper()
	for _, statement := range []string{
		"CREATE TABLE departments (id BIGINT PRIMARY KEY)",
		"CREATE TABLE comics (id BIGINT PRIMARY KEY, department_id BIGINT, title TEXT, priority INT, official BOOLEAN)",
		"CREATE TABLE episodes (id BIGINT PRIMARY KEY, comic_id BIGINT)",
		"CREATE TABLE tags (id VARCHAR(40) PRIMARY KEY, comic_id BIGINT)",
		"INSERT INTO departments VALUES (1), (2)",
		"INSERT INTO comics (id, department_id) VALUES (1, 1), (2, 2)",
		"INSERT INTO episodes VALUES (11, 1), (12, 1), (21, 2), (9007199254740993, 1), (9007199254740992, 2)",
		"INSERT INTO tags VALUES ('ninja', 1), ('忍 a/b', 1), ('stars', 2)",
	} {
		must(t, db.Exec(statement).Error)
	}
	authz, err := sekisho.New(t.Context(), db, sekisho.Config{
		Operations: []sekisho.AnyOperation{editEpisode, editTag, updateComic}, CompareEvery: -1,
	})
	must(t, err)
	t.Cleanup(func() { must(t, authz.Close()) })
	_, err = authz.Apply(t.Context(), sekisho.Change{Add: []sekisho.Row{
		sekisho.Permission("editor", "*", "episode", "Edit"),
		sekisho.Permission("editor", "*", "comic", "Edit"),
		sekisho.Permission("chief", "*", "comic.official", "Edit"),
		sekisho.Permission("chief", "*", "comic.department_id", "Edit"),
		sekisho.Grant("chief", "editor", "*"),
		sekisho.Grant("user:7", "editor", "comic:1"),
		sekisho.Grant("user:8", "chief", "department:1"),
		sekisho.Grant("user:1", "chief", "*"),
	}})
	must(t, err)

	w := &world{db: db, authz: authz, engine: on.New(), log: new(bytes.Buffer)}
	config.Logger = slog.New(slog.NewTextHandler(w.log, nil))
	w.guard = both.New(authz, func(c *both.Context) (string, error) { return c.GetHeader("X-User"), nil }, config)
	w.routes = w.guard.Routes(w.engine)
	return w
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// answer is a handler that notes that it ran, and replies with a value as JSON.
func answer[T any](w *world, value func(*both.Context) T) both.Handler {
	return func(c *both.Context) {
		w.ran = true
		c.JSON(http.StatusOK, value(c))
	}
}

func (w *world) episodeIDs() both.Handler {
	return answer(w, func(c *both.Context) []int64 { return both.IDs(c, editEpisode) })
}

func (w *world) ok() both.Handler { return answer(w, func(*both.Context) string { return "ok" }) }

// call is a request and the answer that it must get.
type call struct {
	line, contentType, body string // line is "METHOD target"
	status                  int
	want                    string // the whole body of a success, or part of a refusal's detail
}

func (c call) request(user string) *http.Request {
	method, target, _ := strings.Cut(c.line, " ")
	req := httptest.NewRequest(method, target, strings.NewReader(c.body))
	req.Header.Set("X-User", user)
	if c.contentType != "" {
		req.Header.Set("Content-Type", c.contentType)
	}
	return req
}

func (w *world) send(req *http.Request) *httptest.ResponseRecorder {
	w.ran = false
	got := httptest.NewRecorder()
	w.engine.ServeHTTP(got, req)
	return got
}

func (w *world) expect(t *testing.T, user string, calls ...call) {
	t.Helper()
	for _, c := range calls {
		w.judge(t, c, w.send(c.request(user)))
	}
}

func (w *world) judge(t *testing.T, c call, got *httptest.ResponseRecorder) {
	t.Helper()
	right := got.Code == c.status
	if c.status < 400 {
		right = right && got.Body.String() == c.want
	} else {
		var problem struct {
			Status int
			Detail string
		}
		right = right && !w.ran && got.Header().Get("Content-Type") == "application/problem+json" &&
			json.Unmarshal(got.Body.Bytes(), &problem) == nil && problem.Status == c.status && strings.Contains(problem.Detail, c.want)
	}
	if !right {
		t.Errorf("%.100s (%s) %.100q:\n got %d %.300s (handler ran: %v)\nwant %d %.300s", c.line, c.contentType, c.body, got.Code, got.Body, w.ran, c.status, c.want)
	}
}

const asMultipart = "multipart/form-data; boundary=b"

// parts builds a multipart body from "name=value" pairs. A name that starts with @ is a file's.
func parts(pairs ...string) string {
	var body strings.Builder
	form := multipart.NewWriter(&body)
	_ = form.SetBoundary("b")
	for _, pair := range pairs {
		name, value, _ := strings.Cut(pair, "=")
		if name, isFile := strings.CutPrefix(name, "@"); isFile {
			file, _ := form.CreateFormFile(name, "upload")
			_, _ = file.Write([]byte(value))
		} else {
			_ = form.WriteField(name, value)
		}
	}
	_ = form.Close()
	return body.String()
}
