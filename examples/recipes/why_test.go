package recipes

import (
	"log/slog"
	"net/http"
	"os"
	"strings"
	"testing"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/middleware"
)

func TestTheLogAndTheExplanationSayWhyARequestGot403(t *testing.T) {
	var logged strings.Builder
	ctx, logger := t.Context(), slog.New(slog.NewTextHandler(&logged, nil))
	authz := authorizer(t, openSample(t), sekisho.Config{Hooks: []sekisho.Hooks{sekisho.LogHooks(logger)}}, roles+"g, user:7, reader, tenant:1")
	s := newService(authz)
	s.api.GET("/documents/:id", middleware.Require(Read, middleware.Path("id")), show)

	s.expect(t, http.StatusOK, "7", "/documents/10")
	for id, reason := range map[string]string{"30": "permission", "99": "missing"} {
		logged.Reset()
		s.expect(t, http.StatusForbidden, "7", "/documents/"+id)
		for _, want := range []string{"user:7", "document.read", "document:" + id, "reason=" + reason} {
			if !strings.Contains(logged.String(), want) {
				t.Errorf("the log lacks %q: %s", want, &logged)
			}
		}
	}

	why, err := Read.Explain(ctx, authz, sekisho.User(7), 30)
	must(t, err)
	page, err := os.ReadFile("../../docs/recipes.md")
	must(t, err)
	if !strings.Contains(string(page), "```text\n"+strings.TrimSpace(why.String())+"\n```") {
		t.Errorf("the page does not show this explanation:\n%s", why)
	}
}
