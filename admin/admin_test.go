package admin_test

import (
	"context"
	"errors"
	"net/http"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/admin"
	"github.com/sekisho-go/sekisho/internal/editing/editor"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
	"github.com/sekisho-go/sekisho/middleware"
)

func TestOpenAPIDescribesExactlyTheRoutesAndTheirParameters(t *testing.T) {
	s := newSite(t, setup{})
	must(t, s.spec.Validate(t.Context()))
	must(t, s.guard.Audit(s.engine))
	file, err := os.ReadFile("httpadmin/openapi.yaml")
	must(t, err)
	same(t, "the served file", s.get("", "openapi.yaml").is(http.StatusOK).body, string(file))

	var served, described []string
	for _, route := range s.engine.Routes() {
		if path, ok := strings.CutPrefix(route.Path, "/admin/api"); ok {
			served = append(served, route.Method+" "+strings.Replace(path, ":revision", "{revision}", 1))
		}
	}
	for path, item := range s.spec.Paths.Map() {
		for method, operation := range item.Operations() {
			described = append(described, method+" "+path)
			var names []string
			for _, parameter := range operation.Parameters {
				if parameter.Value.In == openapi3.ParameterInQuery {
					names = append(names, parameter.Value.Name)
				}
			}
			if len(names) > 0 {
				s.send("root", method, path[1:]+"?unknown=1", "").is(http.StatusBadRequest, "one of "+strings.Join(names, ", "))
			}
		}
	}
	slices.Sort(served)
	slices.Sort(described)
	same(t, "routes", served, described)
}

func TestCrossSiteRequestsAreRefusedWhileCurlWorks(t *testing.T) {
	s := newSite(t, setup{admin: admin.Config{TrustedOrigins: []string{"https://tools.example.org"}}})
	for _, c := range []struct {
		headers []string
		status  int
	}{
		{[]string{"Content-Type", "application/x-www-form-urlencoded"}, http.StatusOK},
		{[]string{"Sec-Fetch-Site", "same-origin"}, http.StatusOK},
		{[]string{"Origin", "http://example.com"}, http.StatusOK},
		{[]string{"Sec-Fetch-Site", "cross-site", "Origin", "https://tools.example.org"}, http.StatusOK},
		{[]string{"Sec-Fetch-Site", "cross-site"}, http.StatusForbidden},
		{[]string{"Sec-Fetch-Site", "same-site"}, http.StatusForbidden},
		{[]string{"Origin", "https://other.example.org"}, http.StatusForbidden},
		{[]string{"Origin", "null"}, http.StatusForbidden},
	} {
		s.send("root", http.MethodPost, "changes", `{"add":[["g","user:8","editor","*"]],"dry_run":true}`, c.headers...).is(c.status)
		s.send("root", http.MethodPost, "import?dry_run=true", "g, user:8, editor, *", c.headers...).is(c.status)
		same(t, "caching", s.send("root", http.MethodGet, "rows", "", c.headers...).is(c.status).header.Get("Cache-Control"), "no-store")
	}
}

func TestMountRefusesAWrongConfiguration(t *testing.T) {
	s := newSite(t, setup{})
	for _, err := range []error{
		admin.Mount(gin.New().Group("/"), nil, admin.Config{}),
		admin.Mount(nil, s.guard, admin.Config{}),
		admin.Mount(gin.New().Group("/"), s.guard, admin.Config{TrustedOrigins: []string{"example.org"}}),
	} {
		if !errors.Is(err, sekisho.ErrMisuse) {
			t.Errorf("got %v", err)
		}
	}
}

func TestUnderAnotherModelOnlyHoldersEverywhereEdit(t *testing.T) {
	config := sampleConfig()
	config.Model = strings.Replace(sekisho.DefaultModel(), "r.obj == p.obj", "keyMatch(r.obj, p.obj)", 1)
	s := newSite(t, setup{authz: config})
	s.change("chief", change{add: "g, user:8, editor, comic:1"}).is(http.StatusForbidden)
	s.get("chief", "rows").is(http.StatusForbidden)

	same(t, "preview", effects(read[editor.Outcome](s.change("root", change{add: "p, user:8, comic:1, comic*, Watch", dryRun: true}))),
		[]string{"user:8 in <b>Ninja</b>: +comic,Watch +comic*,Watch"})
	for _, path := range views() {
		s.get("root", path).is(http.StatusOK)
	}
	s.change("root", change{remove: "g, user:root, chief, *"}).is(http.StatusConflict)
	s.change("root", change{remove: "g, user:root, chief, *", add: "p, user:8, *, pol*, Edit"}).is(http.StatusOK)
}

func TestDomainEditorsLetsAChiefInUnderAnotherModel(t *testing.T) {
	config := sampleConfig()
	config.Model = strings.NewReplacer("p = sub, dom, obj, act", "p = eft, act, obj, dom, sub", "r.act == p.act", "keyMatch(r.act, p.act)",
		"== allow))", "== allow)) && !some(where (p.eft == deny))").Replace(sekisho.DefaultModel())
	s := newSite(t, setup{authz: config, admin: admin.Config{DomainEditors: true}, policy: `
		p, allow, *, policy, *, chief
		p, allow, Watch, comic, *, chief
		p, deny, Edit, episode, comic:1, user:7
		g, user:chief, chief, department:1
		g, user:7, chief, comic:1`})
	for _, path := range views() {
		s.get("chief", path).is(http.StatusOK)
	}
	s.change("chief", change{add: "p, deny, Watch, comic, comic:1, user:7", dryRun: true}).is(http.StatusOK, `"deny":true`, `"losses":[{"object":"comic","action":"Watch"}]`)
	s.change("chief", change{remove: "p, deny, Edit, episode, comic:1, user:7"}).is(http.StatusForbidden, "only what you hold yourself")
	s.get("chief", "rows?subject=user:7&type=p").is(http.StatusOK, `"total":1`, `"editable":false`)
	s.get("chief", "rights?subject=user:7").is(http.StatusOK, `"denied":[{"object":"episode","action":"Edit"}]`, `"action":"*","pattern":true`)
	s.get("chief", "history?subject=user:7&domain=comic:1").is(http.StatusOK, `["p","deny","Edit","episode","comic:1","user:7"]`)
}

func TestAModelThatIsNotOrdinaryNamesTheTermInTheWay(t *testing.T) {
	const term = `r.sub != "nobody"`
	config := sampleConfig()
	config.Model = strings.Replace(sekisho.DefaultModel(), "m = ", `m = r.sub != "nobody" && `, 1)
	s := newSite(t, setup{authz: config})
	for _, path := range views() {
		if route, _, _ := strings.Cut(path, "?"); slices.Contains([]string{"rights", "people", "roles", "access", "access/export", "who"}, route) {
			s.get("root", path).is(http.StatusNotImplemented, term)
		} else {
			s.get("root", path).is(http.StatusOK)
		}
	}
	if outcome := read[editor.Outcome](s.change("root", change{add: "p, editor, *, comic, Edit", dryRun: true})); outcome.Preview != nil || !strings.Contains(outcome.NoPreview, term) {
		t.Errorf("%+v", outcome)
	}
	s.change("root", change{remove: "g, user:root, chief, *"}).is(http.StatusConflict)
	s.get("chief", "rights?subject=user:7").is(http.StatusForbidden)
	err := admin.Mount(s.engine.Group("/other"), s.guard, admin.Config{DomainEditors: true})
	if !errors.Is(err, sekisho.ErrMisuse) || !strings.Contains(err.Error(), term) {
		t.Errorf("with DomainEditors: %v", err)
	}
}

func TestAModelThatCannotTellRightsApartIsRefused(t *testing.T) {
	authz, err := sekisho.New(t.Context(), testdb.SQLite(t), sekisho.Config{Model: `
		[request_definition]
		r = sub, act
		[policy_definition]
		p = sub, act
		[policy_effect]
		e = some(where (p.eft == allow))
		[matchers]
		m = r.sub == p.sub && r.act == p.act`})
	must(t, err)
	defer func() { must(t, authz.Close()) }()
	guard := middleware.New(authz, func(*gin.Context) (string, error) { return "1", nil }, middleware.Config{})
	if err := admin.Mount(gin.New().Group("/admin"), guard, admin.Config{}); !errors.Is(err, sekisho.ErrMisuse) || !strings.Contains(err.Error(), "cannot be told") {
		t.Errorf("got %v", err)
	}
}

func TestOpaqueDomainsAndBareSubjects(t *testing.T) {
	s := newSite(t, setup{authz: &sekisho.Config{}, guard: middleware.Config{BareSubjects: true}, policy: `
		p, admin, *, policy, Watch
		p, admin, *, policy, Edit
		p, reader, *, report, read
		g, admin, reader, *
		g, root, admin, *
		g, alice, admin, tenant1
		g, carol, reader, tenant2`})
	same(t, "preview", effects(read[editor.Outcome](s.change("alice", change{add: "g, bob, reader, tenant1", dryRun: true}))),
		[]string{"bob in tenant1: +report,read"})
	for _, row := range []string{"g, bob, reader, tenant2", "g, bob, alice, tenant1", "g, alice, root, tenant1"} {
		s.change("alice", change{add: row}).is(http.StatusForbidden)
	}
	same(t, "rows", s.rows("alice", ""), []string{"g, alice, admin, tenant1"})
	same(t, "domains", [][]string{s.pick("alice", "domains"), s.pick("alice", "domains?q=tenant2"), s.pick("root", "domains?q=tenant")},
		[][]string{{"tenant1"}, nil, {"tenant1", "tenant2", "tenant"}})

	s.change("root", change{remove: "g, root, admin, *\ng, alice, admin, tenant1"}).is(http.StatusConflict) // the role is no user
	s.change("root", change{remove: "g, root, admin, *", add: "g, alice, admin, *"}).is(http.StatusOK)
}

func TestADomainKindWithoutATable(t *testing.T) {
	department := matcher.Domain[int64]("department", "departments").Label("name")
	shop := matcher.Domain[string]("shop", "").In(department, "").From(func(_ context.Context, ids []string) (map[string]string, error) {
		found := map[string]string{}
		for _, id := range ids {
			if parent, ok := map[string]string{"east": "1", "north": "1", "secret": "2"}[id]; ok {
				found[id] = parent
			}
		}
		return found, nil
	})
	s := newSite(t, setup{authz: &sekisho.Config{Kinds: []matcher.AnyKind{department, shop}}})
	s.seed("g, user:8, viewer, shop:east\ng, user:8, viewer, shop:secret\ng, user:8, viewer, shop:gone")
	const east = "g, user:8, viewer, shop:east"
	same(t, "rows", s.rows("chief", "subject=user:8"), []string{east})
	same(t, "pickers", [][]string{s.pick("chief", "things?kind=shop"), s.pick("chief", "domains?q=north"), s.pick("chief", "domains?q=secret")},
		[][]string{{"shop:east"}, {"shop:north"}, nil})
	s.change("chief", change{remove: east}).is(http.StatusOK)
	same(t, "history", lines(read[editor.History](s.get("chief", "history?subject=user:8")).Items[1].Added), []string{east})
}
