//! The README's chart: a bar for each program's time over the faster peer's.

const ROW: f64 = 22.0;
const LEFT: f64 = 130.0;
const TOP: f64 = 52.0;
const WIDTH: f64 = 640.0;

/// The last ratio is the mean, and is drawn darker.
pub fn draw(ratios: &[(&str, f64)]) -> String {
    let scale = (WIDTH - LEFT - 50.0) / ratios.iter().map(|&(_, ratio)| ratio).fold(1.0, f64::max);
    let (bottom, parity) = (TOP + ROW * ratios.len() as f64, LEFT + scale);
    let bar = |(row, (name, ratio)): (usize, &(&str, f64))| {
        let (y, length) = (TOP + ROW * row as f64, ratio * scale);
        let colour = if row + 1 == ratios.len() { "#1c4e80" } else { "#6fa8dc" };
        let (baseline, label, value) = (y + 13.0, LEFT - 8.0, LEFT + length + 6.0);
        format!(
            "<text x='{label}' y='{baseline}' text-anchor='end'>{name}</text>\
             <rect x='{LEFT}' y='{y}' width='{length:.1}' height='16' fill='{colour}'/>\
             <text x='{value:.1}' y='{baseline}'>{ratio:.2}</text>\n"
        )
    };
    let bars: String = ratios.iter().enumerate().map(bar).collect();
    format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{WIDTH}' height='{height}' \
         font-family='sans-serif' font-size='13' fill='#222'>\n\
         <rect width='100%' height='100%' fill='white'/>\n\
         <text x='12' y='22' font-weight='bold'>Run time over the fastest of OCaml and GHC \
         (shorter is better)</text>\n\
         <path d='M{parity:.1} {TOP}V{bottom}' stroke='#c0392b' stroke-dasharray='4'/>\n\
         <text x='{parity:.1}' y='{caption}' text-anchor='middle' fill='#c0392b'>1.00</text>\n\
         {bars}</svg>\n",
        height = bottom + 10.0,
        caption = TOP - 6.0,
    )
}
