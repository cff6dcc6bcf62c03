package hostctx_test

import (
	"context"
	"errors"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho/internal/base/hostctx"
)

func TestADetachedContextOutlivesGins(t *testing.T) {
	gin.SetMode(gin.TestMode)
	for _, fallback := range []bool{false, true} {
		c, engine := gin.CreateTestContext(httptest.NewRecorder())
		engine.ContextWithFallback = fallback
		watched, checks := hostctx.Watch(t.Context())
		c.Request = httptest.NewRequestWithContext(watched, http.MethodGet, "/", nil)
		timed, cancel := context.WithTimeout(c, time.Hour)
		plain, derived := hostctx.Detach(c), hostctx.Detach(timed)
		if _, ok := derived.Deadline(); !ok || derived.Err() != nil {
			t.Error("the caller's deadline is lost")
		}
		cancel()

		c.Request = httptest.NewRequest(http.MethodGet, "/next", nil) // Gin serves another request with it
		if plain.Value(gin.ContextKey) != nil || derived.Value(gin.ContextKey) != nil {
			t.Error("Gin's context is still reachable")
		}
		if plain != watched || !errors.Is(derived.Err(), context.Canceled) {
			t.Errorf("got %v, and the error %v", plain, derived.Err())
		}
		if before := checks.Made(); before {
			t.Error("no check was made yet")
		}
		if hostctx.Mark(derived); !checks.Made() {
			t.Error("the check went to the wrong request")
		}
	}
}
