package recipes

import (
	_ "embed"
	"errors"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/admin/httpadmin"
	"github.com/sekisho-go/sekisho/httpguard"
	"github.com/sekisho-go/sekisho/matcher"
	"github.com/sekisho-go/sekisho/sekishotest"
)

//go:embed bans.conf
var modelWithBans string

var bans = matcher.TableOf[Ban]().User("user_id").Role("banned").On(Tenants, "tenant_id").Until("ends_at")

func TestABanBeatsEveryGrantInItsTenant(t *testing.T) {
	ctx, db := t.Context(), openSample(t)
	config := sekisho.Config{Model: modelWithBans, Everyone: "anyone", TableGrants: []matcher.TableGrant{bans, authors, public}}
	authz := authorizer(t, db, config, `
		p, reader, *, document, read, allow
		p, writer, *, document, write, allow
		p, banned, *, *, *, deny
		g, user:7, reader, *
	`)
	user := sekisho.User(7)
	sekishotest.Expect(t, authz, sekishotest.Allow(user, Read, 10, 20, 30), sekishotest.Allow(user, Edit, 10))

	insert(t, db, []Ban{{UserID: 7, TenantID: 1}, {UserID: 8, TenantID: 1, EndsAt: new(time.Now().Add(-time.Hour))}})
	sekishotest.Expect(t, authz,
		sekishotest.Deny(user, Edit, 10),
		sekishotest.Deny(user, Read, 20),
		sekishotest.Allow(user, Read, 30),
		sekishotest.Allow(sekisho.User(8), Read, 20),   // that ban is over
		sekishotest.Allow(sekisho.Anonymous, Read, 20), // so a banned user can sign out, and read what is public
	)
	expectList(t, authz.Visible(ctx, db, user, Read), 30)
	sekishotest.ListAgrees(t, authz, db.Model(&Document{}), Read)
}

func TestTheModelWithBansNeedsAnEffectOnEveryPermission(t *testing.T) {
	ctx, db := t.Context(), openSample(t)
	config := sekisho.Config{Operations: []sekisho.AnyOperation{Read}}
	before, err := sekisho.New(ctx, db, config)
	must(t, err)
	_, err = before.Apply(ctx, sekisho.Change{Add: []sekisho.Row{
		sekisho.Permission("reader", "*", "document", "read"),
		sekisho.Grant(sekisho.User(7), "reader", Tenants.Ref(1)),
		sekisho.Permission("user:9", "*", "*", "*"), // which gives nothing, and must not come to
	}})
	must(t, errors.Join(err, before.Close()))

	config.Model = modelWithBans
	_, err = sekisho.New(ctx, db, config)
	if err == nil || !strings.Contains(err.Error(), "p, reader, *, document, read") {
		t.Fatalf("a permission with no effect gave %v", err)
	}

	must(t, db.Exec("UPDATE casbin_rule SET v4 = 'allow' WHERE ptype = 'p' AND COALESCE(v4, '') = ''").Error)
	config.TableGrants = []matcher.TableGrant{bans}
	after, err := sekisho.New(ctx, db, config)
	must(t, err)
	defer after.Close()
	sekishotest.Expect(t, after, sekishotest.Allow(sekisho.User(7), Read, 10), sekishotest.Deny(sekisho.User(7), Read, 30), sekishotest.Deny(sekisho.User(9), Read, 10))

	deny, err := adapter.NewRow("p", "banned", "*", "*", "*", "deny")
	must(t, err)
	_, err = after.Apply(ctx, sekisho.Change{Add: []sekisho.Row{deny}})
	must(t, err)
	insert(t, db, []Ban{{UserID: 7, TenantID: 1}})
	sekishotest.Expect(t, after, sekishotest.Deny(sekisho.User(7), Read, 10))
}

func TestThePolicyPageWorksUnderTheModelWithBans(t *testing.T) {
	authz := authorizer(t, openSample(t), sekisho.Config{Model: modelWithBans, TableGrants: []matcher.TableGrant{bans}}, `
		p, user:1, *, policy, Watch, allow
		p, banned, *, *, *, deny
	`)
	guard := httpguard.New(authz, func(r *http.Request) (string, error) { return r.Header.Get("User"), nil }, httpguard.Config{})
	page, err := httpadmin.Handler("/admin", guard, httpadmin.Config{DomainEditors: true})
	must(t, err)
	for user, want := range map[string]int{"1": http.StatusOK, "7": http.StatusForbidden} {
		request, answer := httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/admin/api/rows", nil), httptest.NewRecorder()
		request.Header.Set("User", user)
		if page.ServeHTTP(answer, request); answer.Code != want {
			t.Errorf("user %s got %d %s", user, answer.Code, answer.Body)
		}
	}
}
