package admin_test

import (
	"bytes"
	"encoding/json"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	"github.com/getkin/kin-openapi/routers/gorillamux"
	"github.com/gin-gonic/gin"
	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/admin"
	"github.com/sekisho-go/sekisho/internal/editing/editor"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
	"github.com/sekisho-go/sekisho/middleware"
)

func TestMain(m *testing.M) {
	gin.SetMode(gin.TestMode)
	m.Run()
}

// The chief runs department 1. All that lies outside it has "secret" in its name.
const samplePolicy = `
	p, viewer, *, comic, Watch
	p, editor, *, episode, Edit
	p, chief, *, policy, Watch
	p, chief, *, policy, Edit
	p, secret-role, *, secret-object, Edit
	g, editor, viewer, *
	g, chief, editor, *
	g, user:root, chief, *
	g, user:chief, chief, department:1
	g, user:7, editor, comic:1
	g, user:5, team:night, *
	g, user:secret, editor, comic:2`

// site is a host application with the editor mounted at /admin.
type site struct {
	t      *testing.T
	db     *gorm.DB
	authz  *sekisho.Authorizer
	guard  *middleware.Guard
	engine *gin.Engine
	spec   *openapi3.T
	routes routers.Router
}

// setup is what a test may vary.
type setup struct {
	db       *gorm.DB
	existing bool // the tables and the policy are there already
	policy   string
	authz    *sekisho.Config
	guard    middleware.Config
	admin    admin.Config
}

func sampleConfig() *sekisho.Config {
	department := matcher.Domain[int64]("department", "departments").Label("name")
	comic := matcher.Domain[int64]("comic", "comics").In(department, "department_id").Label("title")
	episode := matcher.Resource[int64]("episode", "episodes").In(comic, "comic_id").Label("title")
	return &sekisho.Config{Operations: []sekisho.AnyOperation{
		sekisho.Define("comic.show", comic).Needs("comic", "Watch"),
		sekisho.Define("episode.edit", episode).Needs("episode", "Edit").Only(comic.Where("official", true)),
	}}
}

func newSite(t *testing.T, with setup) *site {
	t.Helper()
	s := &site{t: t, db: with.db, engine: gin.New()}
	if s.db == nil {
		s.db = testdb.SQLite(t)
	}
	if !with.existing {
		s.sql("CREATE TABLE departments (id BIGINT PRIMARY KEY, name VARCHAR(100))",
			"CREATE TABLE comics (id BIGINT PRIMARY KEY, department_id BIGINT, title VARCHAR(100), official BOOLEAN)",
			"CREATE TABLE episodes (id BIGINT PRIMARY KEY, comic_id BIGINT, title VARCHAR(100))",
			"INSERT INTO departments VALUES (1, 'Shonen'), (2, 'A secret department')",
			"INSERT INTO comics VALUES (1, 1, '<b>Ninja</b>', TRUE), (2, 2, 'A secret comic', TRUE), (3, 1, 'Draft', FALSE)",
			"INSERT INTO episodes VALUES (11, 1, 'Dawn'), (21, 2, 'A secret episode'), (31, 3, 'Sketch')")
	}
	if with.authz == nil {
		with.authz = sampleConfig()
	}
	with.authz.CompareEvery, with.authz.Logger = -1, slog.New(slog.DiscardHandler)
	var err error
	s.authz, err = sekisho.New(t.Context(), s.db, *with.authz)
	must(t, err)
	t.Cleanup(func() { must(t, s.authz.Close()) })
	if with.policy == "" {
		with.policy = samplePolicy
	}
	if !with.existing {
		s.seed(with.policy)
	}
	s.guard = middleware.New(s.authz, func(c *gin.Context) (string, error) { return c.GetHeader("X-User"), nil }, with.guard)
	must(t, admin.Mount(s.engine.Group("/admin"), s.guard, with.admin))

	s.spec, err = openapi3.NewLoader().LoadFromFile("httpadmin/openapi.yaml")
	must(t, err)
	s.spec.Servers = openapi3.Servers{{URL: "/admin/api"}}
	s.routes, err = gorillamux.NewRouter(s.spec)
	must(t, err)
	return s
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func same[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func (s *site) sql(statements ...string) {
	s.t.Helper()
	for _, statement := range statements {
		must(s.t, s.db.Exec(statement).Error)
	}
}

func fields(lines string) [][]string {
	var rows [][]string
	for line := range strings.Lines(strings.TrimSpace(lines)) {
		rows = append(rows, strings.Split(strings.TrimSpace(line), ", "))
	}
	return rows
}

// seed adds rows as the command line would, past the editor's rules.
func (s *site) seed(lines string) {
	s.t.Helper()
	var change adapter.Change
	for _, row := range fields(lines) {
		parsed, err := adapter.NewRow(row...)
		must(s.t, err)
		change.Add = append(change.Add, parsed)
	}
	_, err := s.authz.Adapter().Apply(s.t.Context(), change)
	must(s.t, err)
}

func (s *site) revision() int64 {
	s.t.Helper()
	revision, err := s.authz.Adapter().Revision(s.t.Context())
	must(s.t, err)
	return revision.Number
}

func (s *site) may(subject, target, object, action string) bool {
	s.t.Helper()
	allowed, err := s.authz.Enforce(s.t.Context(), subject, target, object, action)
	must(s.t, err)
	return allowed
}

type reply struct {
	t      *testing.T
	status int
	header http.Header
	body   string
}

// send validates every answer of every test against the OpenAPI description.
func (s *site) send(user, method, path, body string, headers ...string) reply {
	s.t.Helper()
	request := httptest.NewRequest(method, "/admin/api/"+path, strings.NewReader(body))
	request.Header.Set("X-User", user)
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	recorder := httptest.NewRecorder()
	s.engine.ServeHTTP(recorder, request)

	route, parameters, err := s.routes.FindRoute(request)
	if err == nil {
		err = openapi3filter.ValidateResponse(s.t.Context(), &openapi3filter.ResponseValidationInput{
			RequestValidationInput: &openapi3filter.RequestValidationInput{Request: request, Route: route, PathParams: parameters},
			Status:                 recorder.Code, Header: recorder.Header(), Body: io.NopCloser(bytes.NewReader(recorder.Body.Bytes())),
			// The validator would read a policy file as a table, whose rows must be equally long.
			Options: &openapi3filter.Options{IncludeResponseStatus: true, ExcludeResponseBody: recorder.Header().Get("Content-Disposition") != ""},
		})
	}
	if err != nil {
		s.t.Errorf("%s %s does not follow openapi.yaml: %v", method, path, err)
	}
	return reply{s.t, recorder.Code, recorder.Header(), recorder.Body.String()}
}

func (s *site) get(user, path string) reply {
	s.t.Helper()
	return s.send(user, http.MethodGet, path, "")
}

func (s *site) post(user, path, body string) reply {
	s.t.Helper()
	return s.send(user, http.MethodPost, path, body)
}

// change is a request's body, with rows as the lines of a policy file.
type change struct {
	add, remove, reason string
	dryRun              bool
}

func (s *site) change(user string, c change) reply {
	s.t.Helper()
	body, err := json.Marshal(map[string]any{"add": fields(c.add), "remove": fields(c.remove), "reason": c.reason, "dry_run": c.dryRun})
	must(s.t, err)
	return s.post(user, "changes", string(body))
}

// is demands a status, and some text in a refusal's detail or a success's body.
func (r reply) is(status int, mentions ...string) reply {
	r.t.Helper()
	if r.status != status {
		r.t.Fatalf("got %d, want %d: %s", r.status, status, r.body)
	}
	text := r.body
	if status != http.StatusOK {
		var problem struct{ Detail string }
		must(r.t, json.Unmarshal([]byte(r.body), &problem))
		text = problem.Detail
	}
	for _, mention := range mentions {
		if !strings.Contains(text, mention) {
			r.t.Errorf("%q is not in: %s", mention, text)
		}
	}
	return r
}

func read[T any](r reply) T {
	r.t.Helper()
	var value T
	must(r.t, json.Unmarshal([]byte(r.is(http.StatusOK).body), &value))
	return value
}

func each[T any](items []T, spell func(T) string) []string {
	var spelled []string
	for _, item := range items {
		spelled = append(spelled, spell(item))
	}
	return spelled
}

func lines(rows []*editor.Row) []string {
	return each(rows, func(row *editor.Row) string { return strings.Join(row.Fields, ", ") })
}

func labels(names []*editor.Name) []string {
	return each(names, func(name *editor.Name) string { return name.Label })
}

func (s *site) rows(user, query string) []string {
	s.t.Helper()
	return lines(read[editor.List[*editor.Row]](s.get(user, "rows?"+query)).Items)
}

func (s *site) pick(user, path string) []string {
	s.t.Helper()
	return labels(read[editor.Choices](s.get(user, "pick/"+path)).Items)
}

// effects spells a preview as "user:7 in Draft: +episode,Edit".
func effects(outcome editor.Outcome) []string {
	return each(outcome.Preview.Effects, func(effect editor.Effect) string {
		text := effect.Subject.Name + " in " + effect.Domain.Label + ":"
		for i, shifts := range [][]*editor.Shift{effect.Gains, effect.Losses} {
			for _, shift := range shifts {
				text += " " + "+-"[i:i+1] + shift.Object + "," + shift.Action
				for _, except := range shift.Except {
					text += " except " + except.Name
				}
			}
		}
		return text
	})
}
