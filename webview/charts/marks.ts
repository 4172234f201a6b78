import type { Plugin } from 'chart.js';
import type { Period } from '../../common/protocol/reports';
import type { Hue } from '../../common/series';
import { faded, hue, themeColour } from './theme';

export interface Band extends Period {
  hue: Hue;
}

/** Marks behind a time chart. Periods are drawn as bands, and moments as ticks along the top. */
export interface Marks {
  bands?: Band[];
  moments?: string[];
}

const TICK_PX = 6;

export function marksPlugin({ bands = [], moments = [] }: Marks): Plugin<'bar' | 'line'> {
  return {
    id: 'marks',
    beforeDatasetsDraw({ ctx, chartArea: { left, right, top, height }, scales }) {
      const toPixel = (time: string): number => scales.x.getPixelForValue(Date.parse(time));
      for (const band of bands) {
        const [from, to] = [band.from, band.to].map((time) => Math.max(left, Math.min(right, toPixel(time))));
        ctx.fillStyle = faded(hue(band.hue), 0.16);
        ctx.fillRect(from - 1, top, to - from + 2, height);
        // A band of a few minutes in a chart of months would be too faint to see.
        ctx.fillStyle = hue(band.hue);
        ctx.fillRect(from - 1, top, Math.max(4, to - from + 2), 3);
      }
      ctx.fillStyle = faded(themeColour('foreground'), 0.7);
      for (const x of new Set(moments.map((time) => Math.round(toPixel(time))))) {
        if (x >= left && x <= right)
          ctx.fill(new Path2D(`M${x - TICK_PX / 2} ${top}h${TICK_PX}L${x} ${top + TICK_PX}z`));
      }
    },
  };
}
