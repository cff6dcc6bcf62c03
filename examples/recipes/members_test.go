package recipes

import (
	"testing"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/matcher"
	"github.com/sekisho-go/sekisho/sekishotest"
)

var members = matcher.TableOf[Member]().User("user_id").On(Tenants, "tenant_id").
	RoleByValue("level", map[any]string{"guest": "reader", "staff": "writer"}).
	Where("accepted", true)

func TestMembersHoldTheRoleOfTheirLevelInTheirTenant(t *testing.T) {
	db := openSample(t)
	insert(t, db, []Member{
		{UserID: 7, TenantID: 1, Level: "staff", Accepted: true},
		{UserID: 8, TenantID: 1, Level: "guest", Accepted: true},
		{UserID: 9, TenantID: 1, Level: "staff"},
	})
	authz := authorizer(t, db, sekisho.Config{TableGrants: []matcher.TableGrant{members}}, roles)

	sekishotest.Expect(t, authz,
		sekishotest.Allow(sekisho.User(7), Edit, 10, 20),
		sekishotest.Deny(sekisho.User(7), Read, 30),
		sekishotest.Allow(sekisho.User(8), Read, 10),
		sekishotest.Deny(sekisho.User(8), Edit, 10),
		sekishotest.Deny(sekisho.User(9), Read, 10),
	)

	must(t, db.Delete(&Member{UserID: 7, TenantID: 1}).Error)
	sekishotest.Expect(t, authz, sekishotest.Deny(sekisho.User(7), Read, 10))
}
