package admin_test

import (
	"errors"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/admin"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/middleware"
)

const (
	someAllow = "some(where (p.eft == allow))"
	noDeny    = "!some(where (p.eft == deny))"
	inTenant  = "g(r.sub, p.sub, r.dom) && r.dom == p.dom"
	sameRight = " && r.obj == p.obj && r.act == p.act"
)

func tenantModel(effect, matcher string) string {
	return fmt.Sprintf("[request_definition]\nr = sub, dom, obj, act\n[policy_definition]\np = sub, dom, obj, act, eft\n"+
		"[role_definition]\ng = _, _, _\n[policy_effect]\ne = %s\n[matchers]\nm = %s", effect, matcher)
}

func TestAModelThatAllowsByDefaultMakesNobodyAnAdministrator(t *testing.T) {
	const rootGrant = "g, user:root, admin, *"
	s := newSite(t, setup{authz: &sekisho.Config{Model: tenantModel(noDeny, inTenant+sameRight)}, policy: rootGrant + `
		p, admin, *, policy, Watch, allow
		p, admin, *, policy, Edit, allow
		p, user:chief, acme, policy, Edit, allow
		g, user:deposed, admin, *
		p, user:deposed, *, policy, Watch, deny
		p, user:deposed, *, policy, Edit, deny
		p, user:banned, acme, invoice, read, deny`})
	lift := change{remove: "p, user:banned, acme, invoice, read, deny"}
	for _, user := range []string{"stranger", "banned", "chief", "deposed"} {
		s.get(user, "rows").is(http.StatusForbidden)
		s.change(user, lift).is(http.StatusForbidden)
	}
	s.get("root", "rows").is(http.StatusOK)
	s.change("root", change{remove: rootGrant}).is(http.StatusConflict)
	if !s.may("user:stranger", "acme", "invoice", "read") || s.may("user:banned", "acme", "invoice", "read") {
		t.Error("checks no longer follow the model's own effect")
	}
	s.change("root", lift).is(http.StatusOK)
}

func TestAMatcherThatHandsOutThePolicyIsRefused(t *testing.T) {
	const everyone, anyTenant, accepted = "everyone", "in one domain", ""
	for _, c := range []struct{ effect, matcher, want string }{
		{someAllow, inTenant + sameRight + ` || !keyMatch(r.obj, "/private/*")`, everyone},
		{someAllow, inTenant + sameRight + ` || r.act == "Watch"`, everyone},
		{noDeny, inTenant + sameRight + ` || r.act == "Watch"`, everyone},
		{someAllow, inTenant + sameRight + ` || r.act == "Watch" && r.obj != "policy"`, accepted},
		{someAllow, `r.sub == p.sub && (r.dom == p.dom || r.dom == "*")` + sameRight, anyTenant},
		{someAllow, `g(r.sub, p.sub, p.dom) && keyMatch(p.dom, r.dom)` + sameRight, anyTenant},
		{someAllow, `r.sub == p.sub && (r.dom == p.dom || r.dom == "*" && r.obj != "policy")` + sameRight, accepted},
		{someAllow, `g(r.sub, p.sub, p.dom)` + sameRight, accepted}, // a row in one domain counts in all
		{"priority(p.eft) || deny", inTenant + sameRight, accepted},
	} {
		authz, err := sekisho.New(t.Context(), testdb.SQLite(t), sekisho.Config{Model: tenantModel(c.effect, c.matcher)})
		must(t, err)
		guard := middleware.New(authz, func(*gin.Context) (string, error) { return "1", nil }, middleware.Config{})
		err = admin.Mount(gin.New().Group("/admin"), guard, admin.Config{})
		if refused := errors.Is(err, sekisho.ErrMisuse) && strings.Contains(err.Error(), c.want); c.want == accepted && err != nil || c.want != accepted && !refused {
			t.Errorf("%s: got %v, want %q", c.matcher, err, c.want)
		}
		must(t, authz.Close())
	}
}
