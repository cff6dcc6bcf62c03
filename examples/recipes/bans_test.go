package recipes

import (
	_ "embed"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/sekisho-go/sekisho"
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
	}})
	must(t, errors.Join(err, before.Close()))

	config.Model = modelWithBans
	_, err = sekisho.New(ctx, db, config)
	if err == nil || !strings.Contains(err.Error(), "p, reader, *, document, read") {
		t.Fatalf("a permission with no effect gave %v", err)
	}

	must(t, db.Exec("UPDATE casbin_rule SET v4 = 'allow' WHERE ptype = 'p' AND COALESCE(v4, '') = ''").Error)
	after, err := sekisho.New(ctx, db, config)
	must(t, err)
	defer after.Close()
	sekishotest.Expect(t, after, sekishotest.Allow(sekisho.User(7), Read, 10), sekishotest.Deny(sekisho.User(7), Read, 30))
}
