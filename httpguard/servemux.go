package httpguard

import (
	"net/http"
	"reflect"
	"slices"
	"strconv"
)

// routesOf returns a ServeMux's routes. ServeMux has no method for that, so this reads its private tree.
// It first tries this on a mux whose routes it knows, and reports false if it misses one.
// So a version of Go with another layout fails the audit, and cannot hide a route.
func routesOf(mux *http.ServeMux) ([]route, bool) {
	patterns := []string{"/", "/{$}", "GET /a/{b}/c", "POST host/a/{b...}"}
	for i := range 20 { // a node with many children keeps them in another way
		patterns = append(patterns, "/many/"+strconv.Itoa(i))
	}
	known := http.NewServeMux()
	for _, pattern := range patterns {
		known.Handle(pattern, known)
	}
	found := collect(reflect.ValueOf(known).Elem().FieldByName("tree"), nil)
	for _, pattern := range patterns {
		if !slices.Contains(found, route{pattern, known}) {
			return nil, false
		}
	}
	return collect(reflect.ValueOf(mux).Elem().FieldByName("tree"), nil), true
}

// collect appends each pattern that has a handler beside it, however the tree holds its nodes.
func collect(v reflect.Value, found []route) []route {
	switch v.Kind() {
	case reflect.Pointer:
		return collect(v.Elem(), found)
	case reflect.Slice, reflect.Map:
		for _, item := range v.Seq2() {
			found = collect(item, found)
		}
	case reflect.Struct:
		pattern, handler := reflect.Indirect(v.FieldByName("pattern")), v.FieldByName("handler")
		if pattern.Kind() == reflect.Struct && handler.CanAddr() && handler.Type() == reflect.TypeFor[http.Handler]() {
			found = append(found, route{pattern.FieldByName("str").String(), *(*http.Handler)(handler.Addr().UnsafePointer())})
		}
		for i := range v.NumField() {
			found = collect(v.Field(i), found)
		}
	}
	return found
}
