package main

import (
	"context"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

func TestService(t *testing.T) {
	iris, genes := modeltest.File(t, "data/iris_virginica.csv"), modeltest.File(t, "data/gene_expression.csv")
	gone, leave := context.WithCancel(t.Context())
	leave()
	for _, c := range []struct {
		body   string
		limit  time.Duration
		ctx    context.Context
		status int
		phrase string
	}{
		{iris, time.Minute, t.Context(), http.StatusOK, `"from":"SL","to":"PL","probability":1,`},
		{"a,b\n1,2\n3,x\n", time.Minute, t.Context(), http.StatusBadRequest, "row 2, column b"},
		{"a,b\n1,2\n3,Inf\n4,1\n", time.Minute, t.Context(), http.StatusBadRequest, "b"},
		{strings.Repeat(strings.Repeat("1,", maxVariables)+"1\n", 3), time.Minute, t.Context(), http.StatusBadRequest, "at most 200"},
		{strings.Repeat("1,2\n", maxBytes/3), time.Minute, t.Context(), http.StatusRequestEntityTooLarge, "too large"},
		{genes, 20 * time.Millisecond, t.Context(), http.StatusServiceUnavailable, "deadline"},
		{genes, time.Minute, gone, http.StatusInternalServerError, "canceled"},
	} {
		w := httptest.NewRecorder()
		newHandler(c.limit).ServeHTTP(w, httptest.NewRequestWithContext(c.ctx, http.MethodPost, "/fit", strings.NewReader(c.body)))
		if w.Code != c.status || !strings.Contains(w.Body.String(), c.phrase) {
			t.Errorf("got %d %.300s, want %d with %q", w.Code, w.Body, c.status, c.phrase)
		}
	}
}
