package httpguard

import (
	"errors"
	"net/http"
	"reflect"
	"runtime"
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/internal/rules"
)

// besideWalk names the two ways in which chi.Walk makes an open route look guarded, or leaves it out.
// It reads by reflection, so as not to link chi, and finds nothing in any other router.
func (a *auditor) besideWalk(router reflect.Value, base string) {
	routes := resultOf(router, "Routes")
	if routes.Kind() != reflect.Slice {
		return
	}
	// Such a router serves all of its parent's routes, but only its own have its middleware.
	if inline := rules.FieldOf(router, "inline"); inline.Kind() == reflect.Bool && inline.Bool() && hasRule(resultOf(router, "Middlewares")) {
		a.Add("", base+"/*", errors.New("its router comes from With or Group, whose rule may not cover every route: use the router that it was made from"))
	}
	for _, route := range routes.Seq2() {
		sub, pattern, handlers := rules.FieldOf(route, "SubRoutes"), rules.FieldOf(route, "Pattern"), rules.FieldOf(route, "Handlers")
		if sub.Kind() != reflect.Interface || sub.IsNil() || !handlers.IsValid() {
			continue
		}
		byMethod, _ := reflect.TypeAssert[map[string]http.Handler](handlers)
		for method, handler := range byMethod {
			if method != "*" && !isMount(handler) {
				a.Add(method, base+pattern.String(), errors.New("it lies over a sub-router, where its rule cannot be seen: register it in that router"))
			}
		}
		a.besideWalk(sub.Elem(), base+strings.TrimSuffix(pattern.String(), "/*"))
	}
}

func hasRule(middleware reflect.Value) bool {
	list := reflect.TypeFor[[]func(http.Handler) http.Handler]()
	if !middleware.IsValid() || !middleware.CanConvert(list) {
		return false
	}
	wraps, _ := reflect.TypeAssert[[]func(http.Handler) http.Handler](middleware.Convert(list))
	return slices.ContainsFunc(wraps, func(wrap func(http.Handler) http.Handler) bool { return ruleIn(wrap) != nil })
}

// isMount knows chi's own way into a sub-router, which some versions list under every method.
func isMount(handler http.Handler) bool {
	v := reflect.ValueOf(handler)
	if endpoint := rules.FieldOf(v, "Endpoint"); endpoint.Kind() == reflect.Interface {
		v = endpoint.Elem()
	}
	return v.Kind() == reflect.Func && strings.Contains(runtime.FuncForPC(v.Pointer()).Name(), "(*Mux).Mount.")
}

// resultOf returns the zero Value unless v has that method, with no argument and one result.
func resultOf(v reflect.Value, name string) reflect.Value {
	method := v.MethodByName(name)
	if !method.IsValid() || method.Type().NumIn() != 0 || method.Type().NumOut() != 1 {
		return reflect.Value{}
	}
	return method.Call(nil)[0]
}
