package recipes

import (
	"net/http"
	"testing"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/middleware"
)

func TestAGrantOnATenantStopsAtItsEdge(t *testing.T) {
	ctx, db := t.Context(), openSample(t)
	authz := authorizer(t, db, sekisho.Config{}, roles+"g, user:9, reader, *")
	s := newService(authz)
	api := s.api

	grant := sekisho.Grant(sekisho.User(7), "reader", Tenants.Ref(1))
	_, err := authz.Apply(ctx, sekisho.Change{Add: []sekisho.Row{grant}})
	must(t, err)

	rule := middleware.Require(Read, middleware.Path("id")).Within(Tenants, middleware.Path("tenant"))
	api.GET("/tenants/:tenant/documents/:id", rule, show)

	s.expect(t, http.StatusOK, "7", "/tenants/1/documents/20")
	s.expect(t, http.StatusForbidden, "7", "/tenants/2/documents/30")
	s.expect(t, http.StatusForbidden, "7", "/tenants/1/documents/30")
	expectList(t, authz.Visible(ctx, db, sekisho.User(7), Read), 10, 20)

	// User 9 reads in every tenant, but only under the right one's path.
	s.expect(t, http.StatusOK, "9", "/tenants/2/documents/30")
	s.expect(t, http.StatusForbidden, "9", "/tenants/1/documents/30")
	expectList(t, authz.Visible(ctx, db, sekisho.User(9), Read.Within(Tenants.Ref(2))), 30)
}
