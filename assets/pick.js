// A click on a point that carries custom data picks it; a second click lets it go.
window.dash_clientside = window.dash_clientside ?? {};
window.dash_clientside.headrace = {
  ...window.dash_clientside.headrace,
  pick(_clicks, picked) {
    const { callback_context: context, no_update: noUpdate, set_props: setProps } = window.dash_clientside;
    const point = context.triggered[0]?.value?.points?.[0]?.customdata;
    if (point === undefined) return noUpdate;
    // Dash reports a click only if it differs from the last one.
    setProps(context.triggered_id, { clickData: null });
    return JSON.stringify(point) === JSON.stringify(picked) ? null : point;
  },
};
