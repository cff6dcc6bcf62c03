package middleware

import (
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/gin-gonic/gin"
)

func TestMain(m *testing.M) {
	gin.SetMode(gin.TestMode)
	os.Exit(m.Run())
}

// These stand for engines of a later Gin.
func unreadableEngines() map[string]any {
	type tree[Node any] struct {
		method string
		root   *Node
	}
	type engine[Node any] struct{ trees []tree[Node] }
	type renamed struct {
		path     string
		chain    gin.HandlersChain
		children []*renamed
	}
	type retyped struct {
		path     string
		handlers []uintptr
		children []*retyped
	}
	type mapped struct {
		path     string
		handlers gin.HandlersChain
		children map[byte]*mapped
	}
	type deep struct {
		path     string
		handlers gin.HandlersChain
		children []*renamed
	}
	return map[string]any{
		"no trees":          &struct{ routes []int }{nil},
		"trees in a map":    &struct{ trees map[string]int }{nil},
		"a numbered method": &struct{ trees []struct{ method int } }{[]struct{ method int }{{1}}},
		"no root":           &engine[deep]{[]tree[deep]{{"GET", nil}}},
		"renamed handlers":  &engine[renamed]{[]tree[renamed]{{"GET", &renamed{"/", nil, nil}}}},
		"retyped handlers":  &engine[retyped]{[]tree[retyped]{{"GET", &retyped{"/", nil, nil}}}},
		"children in a map": &engine[mapped]{[]tree[mapped]{{"GET", &mapped{"/", nil, nil}}}},
		"another child":     &engine[deep]{[]tree[deep]{{"GET", &deep{"/", gin.HandlersChain{nil}, []*renamed{{}}}}}},
	}
}

func TestAnUnreadableGinPassesOnlyTheRoutesThatTheGuardRegistered(t *testing.T) {
	engine, guard, handler := gin.New(), New(nil, nil, Config{}), func(*gin.Context) {}
	for _, base := range []string{"", "/a", "/b/", "c//d"} { // remembered under Gin's own paths
		for _, path := range []string{"", "/x", "y/", "/z/:id/"} {
			guard.Routes(&engine.RouterGroup).Group(base).GET(path, Public(), handler)
		}
	}
	if err := guard.audit(engine, nil); err != nil {
		t.Error(err)
	}

	guard.Routes(&engine.RouterGroup).GET("/empty", Rule{}, handler)
	engine.GET("/forgotten", handler)
	engine.GET("/plain", guard.Handler(Public()), handler)
	if err := guard.Audit(engine); err == nil || strings.Contains(err.Error(), "/plain") {
		t.Errorf("with the trees, got %v", err)
	}
	const want = `the route audit failed:
  GET /empty: its rule is empty, or was given no operation
  GET /forgotten: it has no rule, or was registered before the middleware that holds one
  GET /plain: it has no rule, or was registered before the middleware that holds one`
	for name, later := range unreadableEngines() {
		if err := guard.audit(engine, chainsOf(reflect.ValueOf(later))); err == nil || err.Error() != want {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
