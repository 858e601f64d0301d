package series

import "math"

// A trend counts if it explains this share of the variance within subjects, and its slope is so many standard errors from 0.
const leastShare, leastErrors = 0.02, 4

// Trend is a straight line, common to the subjects, that a variable follows.
type Trend struct {
	Variable int
	Along    string  // the column of days or times
	Share    float64 // of the variance that is left after the means
	Rises    bool
}

// Trends returns the strongest trend, over the days or over the times, of each of the variables that has one.
func (p *Panel) Trends(variables []int) []Trend {
	if p.Links == nil {
		return nil
	}
	type axis struct {
		name string
		at   []float64
	}
	axes := []axis{{p.Time.Name, p.Links.times}}
	if p.Day != nil {
		days := make([]float64, len(p.Day.cells))
		for k, at := range p.Day.cells {
			days[k] = at.value
		}
		axes = append(axes, axis{p.Day.Name, p.Day.spread(days)})
	}
	subjects := p.runs(p.compareSubjects)
	var trends []Trend
	for _, j := range variables {
		var best Trend
		for _, a := range axes {
			if r := p.drift(j, a.at, subjects); r*r > best.Share {
				best = Trend{j, a.name, r * r, r > 0}
			}
		}
		if best.Share >= leastShare {
			trends = append(trends, best)
		}
	}
	return trends
}

// drift returns the correlation r of a variable with the time, both centred in each subject, or 0 if chance explains it.
// With n degrees of freedom and residuals of autocorrelation ρ, the slope has t² ≈ n r²/(1-r²) · (1-ρ)/(1+ρ).
func (p *Panel) drift(variable int, at []float64, subjects [][]int) float64 {
	var tt, ty, yy float64    // sums of products
	var tt1, ty1, yy1 float64 // the same, of the differences between successive rows
	pairs := 0.0
	for _, rows := range subjects {
		var count, meanT, meanY, lastT, lastY float64
		for _, i := range rows {
			t, y := at[i], p.Values[i][variable]
			if math.IsNaN(t + y) {
				continue
			}
			count++
			dt, dy := t-meanT, y-meanY
			meanT, meanY = meanT+dt/count, meanY+dy/count
			tt, ty, yy = tt+dt*(t-meanT), ty+dt*(y-meanY), yy+dy*(y-meanY)
			if dt, dy := t-lastT, y-lastY; count > 1 {
				tt1, ty1, yy1, pairs = tt1+dt*dt, ty1+dt*dy, yy1+dy*dy, pairs+1
			}
			lastT, lastY = t, y
		}
	}
	n := pairs - 1
	if n < 3 || tt == 0 || yy == 0 {
		return 0
	}
	slope := ty / tt
	r, residual := ty/math.Sqrt(tt)/math.Sqrt(yy), yy-slope*ty
	if residual <= 1e-9*yy {
		return r
	}
	// By Durbin and Watson's ratio, with room for the estimate's downward bias in a short series.
	rho := 1 - (yy1-2*slope*ty1+slope*slope*tt1)/(2*residual)
	rho = min(max(rho+(2+4*rho)/n, 0), 0.99)
	if n*slope*ty/residual*(1-rho)/(1+rho) < leastErrors*leastErrors {
		return 0
	}
	return r
}
